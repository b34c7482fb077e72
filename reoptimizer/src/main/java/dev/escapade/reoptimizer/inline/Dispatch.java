package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The code that one call is expected to run.
 *
 * @param complete whether any other receiver is rare enough to be sent to unoptimised code
 */
record Dispatch(List<Target> targets, boolean complete) {
  /**
   * One body.
   *
   * @param method what runs, or null for generated code
   * @param receivers the exact classes that select it; empty if no class needs testing
   * @param lambda the node that makes the receiver, if the body is a lambda's
   */
  record Target(@Nullable MethodInfo method, List<ClassInfo> receivers, @Nullable Node lambda) {}

  static Dispatch certain(@Nullable MethodInfo method) {
    return new Dispatch(List.of(new Target(method, List.of(), null)), true);
  }
}
