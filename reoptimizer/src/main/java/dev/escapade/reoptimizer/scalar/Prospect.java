package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.shape.Action;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Follows one allocation while it is virtual, to see whether it ever dies that way, and where not.
 */
final class Prospect {
  private final Attempt attempt;
  private final WebAnalysis analysis;
  private final ColdBlocks cold;
  private final Set<Block> deoptimizing;
  private final Node site;
  private final int shape;
  private final Set<Visit> seen = new HashSet<>();
  private final Deque<Visit> work = new ArrayDeque<>();
  private final Set<Node> locks = new LinkedHashSet<>();
  private final Map<Node, Escape> retaken = new HashMap<>();
  private final Set<Node> released = new HashSet<>();
  private final Set<Node> ordinaryEscapes = new LinkedHashSet<>();
  private @Nullable Escape escape;
  private boolean escapeIsCold;
  private boolean dies;
  private boolean indexed;

  private record Visit(Block block, int from, Node name) {}

  Prospect(
      Attempt attempt,
      WebAnalysis analysis,
      ColdBlocks cold,
      Set<Block> deoptimizing,
      Node site,
      int shape) {
    this.attempt = attempt;
    this.analysis = analysis;
    this.cold = cold;
    this.deoptimizing = deoptimizing;
    this.site = site;
    this.shape = shape;
    work.add(new Visit(site.block(), site.block().nodes().indexOf(site) + 1, site));
    while (!work.isEmpty()) {
      walk(work.remove());
    }
  }

  /** Tells the attempt what becomes of the object, and says whether replacing it gains anything. */
  boolean report() {
    locks.retainAll(released);
    locks.forEach(enter -> attempt.elided(enter, site, whereTaken(enter)));
    Escape why =
        escape != null
            ? escape
            : Escape.at(site, "it is made only on the way to or from an exception");
    boolean worthwhile = dies && !EscapeRate.isHigh(attempt, site, ordinaryEscapes, indexed);
    if (worthwhile || (escape == null && !cold.isCold(site.block()))) {
      attempt.removed(site, escape);
      return true;
    } else if (locks.isEmpty()) {
      attempt.giveUp(site, why);
      return false;
    }
    attempt.keptUnlocked(site, why);
    return true;
  }

  /** Why a lock is taken on some paths: the object escapes under it, or has escaped before. */
  private @Nullable Escape whereTaken(Node enter) {
    int states = Objects.requireNonNull(analysis.steps().get(enter)).of(enter.input(0));
    Escape under = retaken.get(enter);
    return under == null && (states & States.real(shape)) != 0 ? escape : under;
  }

  private void walk(Visit visit) {
    Block block = visit.block;
    List<Node> nodes = block.all();
    for (Node node : nodes.subList(block.phis().size() + visit.from, nodes.size())) {
      for (int i = 0; i < node.inputs().size(); i++) {
        if (node.input(i).equals(visit.name) && !survives(node, i)) {
          return;
        }
      }
    }
    if (analysis.shared(block).contains(visit.name)) {
      escapes(
          block.terminator(),
          visit.name,
          () -> Escape.at(block.terminator(), "two variables hold it where paths merge"));
      return;
    }

    dies |= block.terminator().op() instanceof Op.Return && !cold.isCold(block);
    for (int edge = 0; edge < block.successors().size(); edge++) {
      Block next = block.successor(edge);
      if ((analysis.statesTaking(block, edge, visit.name) & States.virtual(shape)) == 0) {
        continue;
      }
      List<Node> names = new ArrayList<>(analysis.receivers(block, visit.name));
      if (analysis.isLive(visit.name, next)) {
        names.add(visit.name);
      }
      dies |= names.isEmpty() && !cold.isCold(next);
      names.stream().map(name -> new Visit(next, 0, name)).filter(seen::add).forEach(work::add);
    }
  }

  private boolean survives(Node user, int input) {
    Action action = analysis.action(shape, user, input);
    indexed |= action instanceof Action.Element && !user.input(1).isConstant();
    if (action.equals(Action.ESCAPE)) {
      escapes(user, user.input(input), () -> attempt.explain(user, input));
    } else if (user.op() instanceof Op.MonitorEnter && !cold.isCold(user.block())) {
      locks.add(user);
    } else if (user.op() instanceof Op.MonitorExit && !cold.isCold(user.block())) {
      released.addAll(held(user, user.input(0)));
    }
    return !action.equals(Action.ESCAPE) && !action.equals(Action.FAIL);
  }

  private List<Node> held(Node at, Node name) {
    return Objects.requireNonNull(analysis.steps().get(at)).locks().stream()
        .filter(enter -> enter.input(0).equals(name))
        .toList();
  }

  private void escapes(Node at, Node name, Supplier<Escape> why) {
    if (deoptimizing.contains(at.block())) {
      return;
    }
    if (!cold.isCold(at.block())) {
      ordinaryEscapes.add(at);
    }
    if (escape == null || (escapeIsCold && !cold.isCold(at.block()))) {
      escape = why.get();
      escapeIsCold = cold.isCold(at.block());
    }
    held(at, name).forEach(enter -> retaken.computeIfAbsent(enter, key -> why.get()));
  }
}
