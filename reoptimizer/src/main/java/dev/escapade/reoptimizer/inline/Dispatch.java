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
 * @param inferred whether type inference found the receivers, so that each is likely to occur
 */
record Dispatch(List<Target> targets, boolean complete, boolean inferred) {
  /**
   * One body.
   *
   * @param method what runs, or null for generated code
   * @param receivers the exact classes that select it; empty if no class needs testing
   * @param lambda the node that makes the receiver, if that is a lambda; with a {@code method},
   *     that is a default method of its interface
   * @param stored that lambda's name, if it is made elsewhere and comes from the heap
   */
  record Target(
      @Nullable MethodInfo method,
      List<ClassInfo> receivers,
      @Nullable Node lambda,
      @Nullable String stored) {
    Target(@Nullable MethodInfo method, List<ClassInfo> receivers, @Nullable Node lambda) {
      this(method, receivers, lambda, null);
    }
  }

  static Dispatch certain(@Nullable MethodInfo method) {
    return new Dispatch(List.of(new Target(method, List.of(), null)), true, false);
  }
}
