package dev.escapade.agent.plan;

import dev.escapade.reoptimizer.Focus;
import java.util.List;
import java.util.Map;

/** The methods that a run found worth rewriting. Class names are internal names. */
public record Plan(List<Method> methods) {
  /**
   * One method.
   *
   * @param fingerprint of the class's code when the plan was written
   * @param focus the allocations that the method was rewritten for, with their shares of the bytes
   */
  public record Method(
      String owner,
      String name,
      String descriptor,
      long fingerprint,
      List<Call> calls,
      Map<Focus.Site, Double> focus) {}

  /**
   * The receivers seen at a call in the method, or in code inlined into it.
   *
   * @param complete whether no other receiver was seen
   * @param count how often it ran while it was probed, or -1
   */
  public record Call(String site, List<String> receivers, boolean complete, long count) {}
}
