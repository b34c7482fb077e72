package programs.guards;

import java.util.List;
import java.util.concurrent.Semaphore;

/** Prints the stack of a virtual thread, or else a platform one, that waits inside inlined code. */
public final class Parked {
  private static volatile boolean spinning;

  public static void main(String[] args) throws Exception {
    Semaphore leave = new Semaphore(0);
    Semaphore arrived = new Semaphore(0);
    spinning = true;
    Work.observer =
        () -> {
          arrived.release();
          while (spinning) {
            Thread.onSpinWait();
          }
          leave.acquireUninterruptibly();
        };
    Thread thread = start(() -> Work.nested(5, 3));
    arrived.acquire();
    print(thread);
    spinning = false;
    while (thread.getState() != Thread.State.WAITING) {
      Thread.sleep(1);
    }
    print(thread);
    leave.release();
    thread.join();
  }

  private static Thread start(Runnable work) throws Exception {
    if (Runtime.version().feature() >= 21) {
      return (Thread)
          Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, work);
    }
    Thread thread = new Thread(work);
    thread.start();
    return thread;
  }

  private static void print(Thread thread) {
    System.out.println(
        List.of(thread.getStackTrace()).stream()
            .dropWhile(frame -> !frame.getMethodName().equals("checked"))
            .filter(frame -> !frame.getClassName().contains("/"))
            .toList());
  }
}
