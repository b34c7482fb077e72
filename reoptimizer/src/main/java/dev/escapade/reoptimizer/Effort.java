package dev.escapade.reoptimizer;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.reoptimizer.stream.Fusion;

/** The work that one method is worth, counted as the sizes of its graph in all rounds together. */
final class Effort {
  private static final int HOT = 60_000;
  private static final int LOOP = 7_000;
  private static final int STRAIGHT = 1_500;
  private static final int PER_OPERATION = 6;

  private final int limit;
  private int spent;
  private boolean extended;

  private Effort(Graph code, int allowance, boolean extended) {
    this.limit = PER_OPERATION * code.size() + allowance;
    this.extended = extended;
  }

  static Effort of(Graph code, Profile profile) {
    return new Effort(
        code,
        profile.isHot()
            ? HOT
            : Loop.all(code).isEmpty() && !Fusion.hasStream(code) ? STRAIGHT : LOOP,
        false);
  }

  /** A variant loops or recurs, but is known to run often only if its caller is. */
  static Effort ofVariant(Graph code, Profile caller) {
    return new Effort(code, caller.isHot() ? HOT : LOOP, true);
  }

  /**
   * Counts one round of work on a whole graph.
   *
   * @throws Refusal if the method has taken all the work that it is worth
   */
  void spend(Graph graph) {
    spent += graph.size();
    if (isUsedUp()) {
      throw new Refusal("optimising the method takes too long");
    }
  }

  private boolean isUsedUp() {
    return spent > 2 * limit;
  }

  /** Grants a little more if all is used up, but only once. Says whether it did. */
  boolean extend() {
    if (extended || !isUsedUp()) {
      return false;
    }
    extended = true;
    spent = 3 * limit / 2;
    return true;
  }

  /** Whether so much has been spent that later attempts should try less. */
  boolean isHigh() {
    return spent > limit / 4;
  }
}
