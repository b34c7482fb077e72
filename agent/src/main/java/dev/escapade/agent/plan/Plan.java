package dev.escapade.agent.plan;

import java.util.List;

/** The methods that a run found worth rewriting. Class names are internal names. */
public record Plan(List<Method> methods) {
  /**
   * One method.
   *
   * @param fingerprint of the class's code when the plan was written
   */
  public record Method(
      String owner, String name, String descriptor, long fingerprint, List<Call> calls) {}

  /**
   * The receivers seen at a call in the method, or in code inlined into it.
   *
   * @param complete whether no other receiver was seen
   */
  public record Call(String site, List<String> receivers, boolean complete) {}
}
