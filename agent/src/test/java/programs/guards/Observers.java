package programs.guards;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.StackWalker.Option;
import java.lang.management.ManagementFactory;
import java.util.stream.Stream;

/** Prints the stack in every way that Java code can take it. */
final class Observers {
  private static final StackWalker WALKER = StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE);

  private Observers() {}

  static void printAll() {
    Thread self = Thread.currentThread();
    new Exception("outer", new Error("cause")).printStackTrace(System.out);
    print("serialised", copy(new Throwable()).getStackTrace());
    print("thread", self.getStackTrace());
    print("all threads", Thread.getAllStackTraces().get(self));
    print(
        "bean",
        ManagementFactory.getThreadMXBean().getThreadInfo(self.getId(), 100).getStackTrace());
    WALKER.forEach(
        frame ->
            System.out.println(
                "walk " + frame + " " + frame.getDeclaringClass() + frame.getMethodType()));
    System.out.println(
        WALKER
            .walk(
                frames ->
                    frames
                        .skip(2)
                        .limit(2)
                        .map(StackWalker.StackFrame::toStackTraceElement)
                        .toList())
            .toString());
  }

  static void printCaller() {
    System.out.println("caller " + WALKER.getCallerClass());
  }

  /** Leaves out the frames of lambdas' hidden classes, whose names differ from run to run. */
  private static void print(String title, StackTraceElement[] trace) {
    Stream.of(trace)
        .filter(frame -> !frame.getClassName().contains("/"))
        .forEach(frame -> System.out.println(title + " " + frame));
  }

  private static Throwable copy(Throwable thrown) {
    try {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      new ObjectOutputStream(bytes).writeObject(thrown);
      return (Throwable)
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
