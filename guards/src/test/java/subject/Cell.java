package subject;

import java.util.Iterator;
import java.util.function.IntUnaryOperator;

/** A mutable object with every kind of field and method. */
public class Cell implements Cloneable, Iterable<Cell>, AutoCloseable {
  public int a;
  public long wide;
  public double real;
  public byte small;
  public boolean flag;
  public Cell next;
  public Object ref;
  protected int guarded;
  private int secret = 7;

  public Cell(int a) {
    this.a = a;
  }

  public Cell(int a, Cell next) {
    this(a);
    this.next = next;
  }

  /** Hides a field, has a volatile and a final one, and calls its superclass. */
  public static class Sub extends Cell {
    public int a;
    public volatile int seen;
    public final Point origin;

    public Sub(int a) {
      super(a + 1);
      this.a = a;
      origin = new Point(a, value());
    }

    @Override
    public int value() {
      return super.value() * 3 + a + seen++ + (origin == null ? 0 : origin.x);
    }

    @Override
    public Cell plus(Cell other) {
      return other.a > a ? this : new Sub(other.a);
    }
  }

  private static final class Leaky extends Cell {
    private final int late;

    private Leaky(int a) {
      super(a);
      if (a % 3 == 0) {
        Env.see(this);
      }
      if (a == 6) {
        throw new IllegalArgumentException("six");
      }
      late = a + 1;
    }

    @Override
    public int value() {
      return late;
    }
  }

  public static Cell leaky(int a) {
    return new Leaky(a);
  }

  public static Cell pick(int which, Cell other) {
    return switch (which & 3) {
      case 0 -> other;
      case 1 -> new Sub(which);
      default -> new Cell(which, other);
    };
  }

  public static int sum(Cell... cells) {
    int sum = 0;
    for (Cell cell : cells) {
      sum += cell.value();
    }
    return sum;
  }

  public int value() {
    return a + secret + local();
  }

  int local() {
    return guarded;
  }

  public Cell plus(Cell other) {
    return new Cell(a + other.a);
  }

  public final Cell bump(int by) {
    a += by;
    secret ^= by;
    return this;
  }

  public Cell link(Cell other) {
    next = other;
    return this;
  }

  public Cell nextOrSelf() {
    return next == null ? this : next;
  }

  public void swap(Cell other) {
    int mine = a;
    a = other.a;
    other.a = mine;
  }

  public int divide(int by) {
    try {
      a++;
      return a / by;
    } finally {
      secret++;
    }
  }

  public Cell rarelySeen() {
    if ((a & 3) == 1) {
      Env.see(this);
    }
    return this;
  }

  public synchronized int locked(int by) {
    return a += by;
  }

  public synchronized int lockedTwice(Cell other) {
    return other.locked(1) + locked(2) / (a & 7);
  }

  public synchronized int lockedCall(IntUnaryOperator body) {
    return body.applyAsInt(a) + rarelySeen().a;
  }

  public IntUnaryOperator adder() {
    return x -> secret += x;
  }

  public static IntUnaryOperator negation() {
    return x -> -x;
  }

  public Cell copy() {
    try {
      return (Cell) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  /** The first three cells of the chain. */
  @Override
  public Iterator<Cell> iterator() {
    return new Iterator<>() {
      private Cell at = Cell.this;
      private int left = 3;

      @Override
      public boolean hasNext() {
        return at != null && left > 0;
      }

      @Override
      public Cell next() {
        Cell current = at;
        at = current.next;
        left--;
        return current;
      }
    };
  }

  @Override
  public void close() {
    if (++a == 4) {
      throw new IllegalStateException("closing");
    }
  }

  @Override
  public boolean equals(Object other) {
    Env.count = Env.count * 3 + a;
    return other instanceof Cell cell && cell.a == a;
  }

  @Override
  public int hashCode() {
    Env.count = Env.count * 5 + a;
    return a;
  }

  @Override
  public String toString() {
    return "cell" + secret++;
  }
}
