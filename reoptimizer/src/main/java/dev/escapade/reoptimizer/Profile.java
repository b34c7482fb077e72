package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is known about how a method really runs. A profile steers; correctness never needs it. */
public interface Profile {
  /** No knowledge: receivers come from the class hierarchy, and nothing is probed. */
  Profile NONE = site -> null;

  /**
   * The receivers seen at one call.
   *
   * @param classes most frequent first; only classes of the rewritten class's loader and its
   *     ancestors, since the rewritten code holds on to them
   * @param lambdas the receivers that are lambdas, named as for {@link Link.IsStoredLambda}
   * @param complete whether no other receiver was seen; complete and empty means that the call
   *     never ran
   */
  record Receivers(List<ClassInfo> classes, List<String> lambdas, boolean complete) {
    public Receivers(List<ClassInfo> classes, boolean complete) {
      this(classes, List.of(), complete);
    }
  }

  /** The receivers at the call with this {@code Position.key()}, or null if it was not probed. */
  @Nullable Receivers receivers(String site);

  /**
   * Whether the optimiser should ask about calls that it has no receivers for. It then returns a
   * rewrite with {@link Link.Probe} links. Answers lead to deeper inlining and so to new probes:
   * repeat until {@link Rewrite#probes()} is empty, or compile once more with this off.
   */
  default boolean probing() {
    return false;
  }

  /**
   * How often the probe with this key ran, or -1 if there was none. Only counts of one run compare.
   */
  default long count(String site) {
    return -1;
  }

  /** Where the JIT leaves allocations. */
  default Focus focus() {
    return Focus.NONE;
  }

  /** Whether the method is known to run often, and so may grow as if all of it were in a loop. */
  default boolean isHot() {
    return probing();
  }
}
