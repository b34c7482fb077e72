package workloads;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Locale;

/**
 * Runs one workload and prints: checksum, bytes allocated per call, median nanoseconds per call.
 */
public final class Measure {
  private static final int SLICES = 9;
  private static final com.sun.management.ThreadMXBean THREADS =
      (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

  /** Arguments: workload class, warm-up seconds, measured seconds. */
  public static void main(String[] args) throws Exception {
    Workload workload =
        Class.forName(args[0]).asSubclass(Workload.class).getConstructor().newInstance();
    long checksum = workload.run();
    repeat(workload, checksum, Double.parseDouble(args[1]));

    double[] nanos = new double[SLICES];
    long calls = 0;
    long bytesBefore = THREADS.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < SLICES; i++) {
      long start = System.nanoTime();
      long count = repeat(workload, checksum, Double.parseDouble(args[2]) / SLICES);
      nanos[i] = (System.nanoTime() - start) / (double) count;
      calls += count;
    }
    double bytes = (THREADS.getCurrentThreadAllocatedBytes() - bytesBefore) / (double) calls;
    Arrays.sort(nanos);
    System.out.printf(Locale.ROOT, "RESULT %d %.0f %.0f%n", checksum, bytes, nanos[SLICES / 2]);
  }

  static long repeat(Workload workload, long checksum, double seconds) throws Exception {
    long end = System.nanoTime() + (long) (seconds * 1e9);
    long count = 0;
    do {
      long result = workload.run();
      if (result != checksum) {
        throw new AssertionError("checksum changed from " + checksum + " to " + result);
      }
      count++;
    } while (System.nanoTime() < end);
    return count;
  }
}
