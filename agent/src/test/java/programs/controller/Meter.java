package programs.controller;

import java.lang.management.ManagementFactory;
import java.util.function.LongSupplier;

/** Measures what the current thread allocates. */
public final class Meter {
  private static final com.sun.management.ThreadMXBean THREADS =
      (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

  private Meter() {}

  public static long bytes() {
    return THREADS.getCurrentThreadAllocatedBytes();
  }

  /** The bytes of one call. */
  public static long bytesOf(LongSupplier work) {
    long before = bytes();
    long unused = work.getAsLong();
    return bytes() - before;
  }

  /** Repeats work, whose result must not change, until a call allocates under 1,000 bytes. */
  public static boolean awaitNoAllocation(LongSupplier work) {
    long expected = work.getAsLong();
    for (long end = System.nanoTime() + 60_000_000_000L; System.nanoTime() - end < 0; ) {
      long before = bytes();
      long result = work.getAsLong();
      long used = bytes() - before;
      if (result != expected) {
        throw new AssertionError(result + " is not " + expected);
      }
      if (used < 1_000) {
        return true;
      }
    }
    return false;
  }
}
