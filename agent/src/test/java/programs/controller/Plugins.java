package programs.controller;

import java.util.function.LongSupplier;

/**
 * An object that is made in one method, dies in its caller's, and crosses an interface with many
 * classes.
 */
public final class Plugins implements LongSupplier {
  private interface Plugin {
    int read(Cell cell);
  }

  private record A() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 1;
    }
  }

  private record B() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 2;
    }
  }

  private record C() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 3;
    }
  }

  private record D() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 4;
    }
  }

  private record E() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 5;
    }
  }

  private record F() implements Plugin {
    @Override
    public int read(Cell cell) {
      return cell.value + 6;
    }
  }

  private Plugin[] plugins = {new D(), new E(), new F()};

  void shift() {
    plugins = new Plugin[] {new A(), new B(), new C()};
  }

  private static Cell make(int value) {
    return new Cell(value);
  }

  @Override
  public long getAsLong() {
    long total = 0;
    for (int i = 0; i < 1_000; i++) {
      total += plugins[i % 3].read(make(i));
    }
    return total;
  }
}
