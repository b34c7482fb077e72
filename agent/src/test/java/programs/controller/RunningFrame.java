package programs.controller;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

/**
 * Causes the event that its argument names in the middle of a loop, with a temporary object alive.
 * It prints the result, and then the bytes that 10,000 iterations before the event allocated.
 */
public final class RunningFrame {
  /** The receiver until a late subclass takes over. */
  public static class Sink {
    public int accept(Cell cell) {
      return cell.value;
    }
  }

  /** Keeps its argument, and changes it and the one before. */
  public static final class Keeper extends Sink {
    private final List<Cell> kept = new ArrayList<>(List.of(new Cell(0)));

    @Override
    public int accept(Cell cell) {
      cell.value += 3;
      kept.add(cell);
      return kept.get(kept.size() - 2).value;
    }
  }

  private static final class Factor {
    private final int times;

    Factor(int times) {
      this.times = times;
    }

    int apply(Cell cell) {
      return cell.value * times;
    }
  }

  private static final Factor FACTOR = new Factor(2);
  private static Sink sink = new Sink();
  private static String[] arguments;
  private static long allocated;

  private RunningFrame() {}

  public static void main(String[] args) throws Exception {
    arguments = args;
    System.out.println(loop());
    System.out.println(allocated);
    // The agent's thread follows up on events a little later.
    System.in.read();
  }

  private static long loop() throws Exception {
    long total = 0;
    for (int i = 0; i < 30_000; i++) {
      if (i == 5_000 || i == 15_000) {
        allocated = Meter.bytes() - allocated;
      }
      Cell cell = new Cell(i);
      total += Scale.weigh(cell);
      if (i == 20_000) {
        fire(cell);
        cell.value++;
        afterwards();
      }
      total = total * 31 + sink.accept(cell) + Scale.weigh(cell) + FACTOR.apply(cell) + cell.value;
      cell.value--;
    }
    return total;
  }

  @SuppressWarnings("removal")
  private static void fire(Cell cell) throws Exception {
    switch (arguments[0]) {
      case "subclass" ->
          sink = (Sink) new Copies("RunningFrame$Keeper").make("RunningFrame$Keeper");
      case "reflection" -> {
        Cell.class.getField("value").setInt(cell, -7);
        Field times = Factor.class.getDeclaredField("times");
        times.setAccessible(true);
        times.setInt(FACTOR, 5);
      }
      case "handle" -> {
        try {
          MethodHandles.lookup().findSetter(Cell.class, "value", int.class).invokeExact(cell, -7);
        } catch (Throwable e) {
          throw new AssertionError(e);
        }
      }
      case "jni" -> {
        System.load(arguments[1]);
        keep(cell);
      }
      case "redefine" -> OtherAgent.redefine(2_000_002);
      case "retransform" -> OtherAgent.retransform();
      case "security" ->
          System.setSecurityManager(
              new SecurityManager() {
                @Override
                public void checkPermission(java.security.Permission permission) {}
              });
      default -> {}
    }
  }

  private static void afterwards() {
    if (arguments[0].equals("jni")) {
      negateKept();
    }
  }

  private static native void keep(Cell cell);

  private static native void negateKept();
}
