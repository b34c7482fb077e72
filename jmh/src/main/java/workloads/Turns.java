package workloads;

/**
 * Runs one workload for a short turn whenever it reads a byte, so that several JVMs can be timed
 * under the same noise. It prints the nanoseconds per call of the warm-up and of each turn.
 */
public final class Turns {
  private static final double TURN_SECONDS = 0.03;

  private Turns() {}

  /** Arguments: workload class, warm-up seconds. */
  public static void main(String[] args) throws Exception {
    Workload workload =
        Class.forName(args[0]).asSubclass(Workload.class).getConstructor().newInstance();
    long checksum = workload.run();
    double seconds = Double.parseDouble(args[1]);
    do {
      long start = System.nanoTime();
      long calls = Measure.repeat(workload, checksum, seconds);
      System.out.println((System.nanoTime() - start) / calls);
      seconds = TURN_SECONDS;
    } while (System.in.read() >= 0);
  }
}
