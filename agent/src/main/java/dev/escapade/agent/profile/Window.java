package dev.escapade.agent.profile;

import java.util.List;

/**
 * The samples of one short recording.
 *
 * @param allocations weighted in bytes per second
 * @param executions weighted by their share of all samples, and without a type
 */
public record Window(List<Sample> allocations, List<Sample> executions) {
  /**
   * All samples with one stack and type.
   *
   * @param type the Java name of the allocated class
   * @param frames innermost first, without the JVM's hidden frames
   * @param whole whether the frames reach down to the start of the thread
   */
  public record Sample(String type, List<Frame> frames, boolean whole, double weight, int count) {}

  /**
   * A frame as the JVM has it, so with a synthetic line if its method has been rewritten.
   *
   * @param classId tells classes of one name apart; see {@link FlightSampler#isClass}
   */
  public record Frame(String className, long classId, String method, String descriptor, int line) {}
}
