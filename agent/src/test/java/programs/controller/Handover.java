package programs.controller;

import java.lang.instrument.ClassDefinition;
import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;

/** A frame locks objects that are its own, until a redefinition has their maker publish them. */
public final class Handover {
  static final class Maker {
    /** Is never inlined, since it makes a caller-sensitive call. */
    static Object make() {
      var unused = MethodHandles.lookup();
      Object made = new Object();
      Sink.ignore(made);
      return made;
    }

    static void inspect(Object made) {
      var unused = MethodHandles.lookup();
      Sink.ignore(made);
    }
  }

  static final class Sink {
    static Object published;

    static void ignore(Object made) {}

    static void expose(Object made) {
      published = made;
      System.out.println("published, holds " + Thread.holdsLock(made));
    }
  }

  private static void loop(Runnable monitors, Runnable redefine) {
    for (int i = 0; i < 3; i++) {
      Object lock = Maker.make();
      synchronized (lock) {
        monitors.run();
        if (i == 1) {
          redefine.run();
          Maker.inspect(lock);
        }
      }
    }
  }

  private static void printMonitors() {
    long[] self = {Thread.currentThread().getId()};
    System.out.println(
        "monitors "
            + ManagementFactory.getThreadMXBean()
                .getThreadInfo(self, true, false)[0]
                .getLockedMonitors()
                .length);
  }

  private static void redefine() {
    try {
      byte[] bytes =
          new String(Copies.classFile("Handover$Maker"), StandardCharsets.ISO_8859_1)
              .replace("ignore", "expose")
              .getBytes(StandardCharsets.ISO_8859_1);
      OtherAgent.instrumentation.redefineClasses(new ClassDefinition(Maker.class, bytes));
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  public static void main(String[] arguments) {
    loop(Handover::printMonitors, Handover::redefine);
  }
}
