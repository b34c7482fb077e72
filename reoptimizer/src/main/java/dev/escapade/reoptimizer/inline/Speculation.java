package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.reoptimizer.Profile;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Rations the code that is inlined on paths which nothing has seen to run, while probes can still
 * tell. In a library, most branches are for overflow, other units or other representations, and
 * each leads to more of them.
 */
final class Speculation {
  /** Beyond this many operations, a round of probes costs less than exploring further. */
  private static final int RATION = 150;

  /** A callee this small is no larger than the probe that would ask about it. */
  private static final int NEGLIGIBLE = 4;

  private final Profile profile;
  private final Predicate<Position> probed;
  private final Set<Node> admitted = new HashSet<>();
  private int spent;

  /** {@code probed} says whether the profile has an answer about the call at a position. */
  Speculation(Profile profile, Predicate<Position> probed) {
    this.profile = profile;
    this.probed = probed;
  }

  /** Whether a call may bring in this many operations. */
  boolean admits(Node call, int size) {
    if (size <= NEGLIGIBLE || admitted.contains(call) || !isInDoubt(call)) {
      return true;
    } else if (spent + size > RATION) {
      return false;
    }
    spent += size;
    return admitted.add(call);
  }

  /** Whether a branch lies between a call and the nearest one above it that is known to run. */
  boolean isInDoubt(Node call) {
    Position at = call.position();
    for (Resume resume = call.resume();
        resume != null && at != null && at.caller() != null && !probed.test(at);
        resume = resume.frame().caller()) {
      if (isConditional(resume) && !profile.focus().passes(at)) {
        return true;
      }
      at = resume.frame().at();
    }
    return false;
  }

  /** Whether the method that holds a call can return without making it. */
  private static boolean isConditional(Resume resume) {
    Graph code = resume.frame().code();
    for (Block block : code.blocks()) {
      if (block.terminator().op() instanceof Op.Return
          && !code.flow().cold().isCold(block)
          && !code.flow().dominators().dominates(resume.call().block(), block)) {
        return true;
      }
    }
    return false;
  }
}
