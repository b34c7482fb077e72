package subject;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The world outside a generated program. It is never inlined, so whatever it is handed escapes. It
 * keeps those objects, changes them behind the program's back and hands them out again.
 */
public final class Env {
  public static Object sink;
  public static int count;

  /** Bounds the calls of generated methods that could otherwise recurse for ever. */
  public static int calls;

  private static final List<Object> KEPT = new ArrayList<>();
  private static Observer observer;
  private static Random random;

  /** Hears all that a program does. */
  public interface Observer {
    void value(Object value);

    void thrown(Throwable throwable);

    /** Called first in every call out of the program. */
    void call(List<Object> kept);

    /** Whether the guard that is being tested may pass. */
    boolean guard();
  }

  private Env() {}

  public static void reset(int input, Observer listener) {
    observer = listener;
    random = new Random(input * 0x9E3779B97F4A7C15L);
    sink = null;
    count = 0;
    calls = 0;
    KEPT.clear();
    KEPT.addAll(List.of(new Cell(input), new Cell.Sub(2), new Point(3, 4)));
  }

  public static int gate(int guard) {
    return observer.guard() ? guard : 0;
  }

  public static int log(int value) {
    print(value);
    return value;
  }

  public static void print(Object value) {
    observer.call(KEPT);
    observer.value(count + " " + value);
  }

  public static <T> T see(T object) {
    observer.call(KEPT);
    observer.value(object);
    if (KEPT.size() < 24) {
      KEPT.add(object);
    }
    return object;
  }

  public static void caught(Throwable throwable) {
    observer.call(KEPT);
    observer.thrown(throwable);
  }

  public static boolean flip() {
    return any(2) == 0;
  }

  public static boolean rare() {
    return any(5) == 0;
  }

  public static int any(int bound) {
    observer.call(KEPT);
    return random.nextInt(bound);
  }

  public static int mayFail() {
    if (rare()) {
      throw new IllegalStateException("failed");
    }
    return 1;
  }

  /** Changes every object that has escaped. */
  public static int poke() {
    if (sink != null) {
      see(sink);
    }
    for (Object object : KEPT) {
      if (object instanceof Cell cell) {
        cell.a += 3;
        cell.wide--;
      } else if (object instanceof int[] array && array.length > 0) {
        array[0]++;
      } else if (object instanceof Object[] array && array.length > 1) {
        array[0] = array[1];
      }
    }
    return any(4);
  }

  public static Object old() {
    return KEPT.get(any(KEPT.size()));
  }

  public static Cell cell() {
    return old() instanceof Cell cell ? cell : (Cell) KEPT.get(0);
  }

  public static Shape shape() {
    return Shape.of(any(8));
  }

  public static String text() {
    List<String> texts = List.of("12,-7, 30 ", " 42 ", "7", "a=1,b=22", "+5,é,,٣", "1,2147483648");
    return texts.get(any(texts.size()));
  }

  public static List<Cell> list() {
    Cell first = cell();
    return switch (any(5)) {
      case 0 -> List.of();
      case 1 -> List.of(first, new Cell(5));
      case 2 -> new java.util.LinkedList<>(List.of(first, first));
      default -> new ArrayList<>(List.of(new Cell(4), first, new Cell.Sub(1)));
    };
  }

  /** Shows the final state of all that escaped. */
  public static void finish() {
    print("end");
    observer.value(sink);
    KEPT.forEach(observer::value);
  }
}
