package harness;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import workloads.Workload;

/** Times one call of a workload, and fails if its checksum ever changes. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter and calls the set-up.
public class WorkloadBenchmark {
  @Param("workloads.libraries.MathComplex")
  public String workload;

  private Workload instance;
  private long checksum;

  /** Prints the checksum, so that those of different JVMs can be compared. */
  @Setup
  public void create() throws Exception {
    instance = Class.forName(workload).asSubclass(Workload.class).getConstructor().newInstance();
    checksum = instance.run();
    System.out.println("CHECKSUM " + checksum);
  }

  @Benchmark
  public long run() throws Exception {
    long result = instance.run();
    if (result != checksum) {
      throw new AssertionError("checksum changed from " + checksum + " to " + result);
    }
    return result;
  }
}
