package dev.escapade.reoptimizer.guard;

import dev.escapade.analysis.escape.Summaries;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Removes a guard if another has passed on every path to it, with nothing since that could have
 * switched the rewrite off in a way that this thread can tell. The earlier guards take over its
 * assumptions. Each turn of a loop of the method's own tests again, so that long loops notice too.
 */
public final class GuardPruning {
  private GuardPruning() {}

  public static void run(Attempt attempt) {
    prune(attempt);
    Simplifier.run(attempt);
  }

  /** Removes the needless guards of a clean graph, which then needs cleaning. */
  public static void prune(Attempt attempt) {
    Graph graph = attempt.graph();
    Dominators dominators = graph.flow().dominators();
    // The guards that cover the end of each block; empty if some path is not covered.
    List<@Nullable Set<Node>> atEnd =
        new ArrayList<>(Collections.nCopies(graph.blockBound(), null));
    Map<Node, Set<Node>> covered = new LinkedHashMap<>();
    Map<Node, Boolean> quiet = new HashMap<>();
    Summaries summaries = attempt.knowledge().summaries();
    Set<Node> kept = new HashSet<>();
    for (boolean changed = true; changed; ) {
      changed = false;
      covered.clear();
      for (Block block : graph.blocks()) {
        Set<Node> cover = atStart(block, atEnd, dominators);
        for (Node node : block.nodes()) {
          if (node.op() instanceof Synthetic.Guard && !cover.isEmpty() && !kept.contains(node)) {
            covered.put(node, cover);
          } else if (node.op() instanceof Synthetic.Guard) {
            kept.add(node);
            cover = Set.of(node);
          } else if (!cover.isEmpty()
              && !(node.isCall()
                  ? quiet.computeIfAbsent(node, summaries::isQuiet)
                  : summaries.isQuiet(node))) {
            cover = Set.of();
          }
        }
        changed |= !cover.equals(atEnd.set(block.id(), cover));
      }
    }
    covered.forEach(
        (guard, cover) -> {
          for (Node earlier : cover) {
            widen(earlier, ((Synthetic.Guard) guard.op()).assumptions());
          }
          guard.replaceWith(graph.constant(1));
          Node test = guard.block().terminator();
          if (test.op() instanceof Op.If branch
              && test.input(0).intValue() != null
              && test.input(1).intValue() != null) {
            graph.takeOnly(
                guard.block(),
                branch.condition().holds(test.input(0).intValue(), test.input(1).intValue())
                    ? 0
                    : 1);
          }
        });
  }

  private static void widen(Node guard, Set<Assumption> more) {
    Set<Assumption> own = ((Synthetic.Guard) guard.op()).assumptions();
    if (!own.containsAll(more)) {
      Set<Assumption> all = new LinkedHashSet<>(own);
      all.addAll(more);
      guard.setOp(new Synthetic.Guard(all));
    }
  }

  private static Set<Node> atStart(
      Block block, List<@Nullable Set<Node>> atEnd, Dominators dominators) {
    Set<Node> cover = Set.of();
    for (Block predecessor : block.predecessors()) {
      Set<Node> incoming = atEnd.get(predecessor.id());
      boolean ownLoop =
          dominators.retreats(predecessor, block)
              && predecessor.terminator().position().caller() == null;
      if (ownLoop || (incoming != null && incoming.isEmpty())) {
        return Set.of();
      }
      if (incoming != null && cover.isEmpty()) {
        cover = incoming;
      } else if (incoming != null && !cover.containsAll(incoming)) {
        cover = new LinkedHashSet<>(cover);
        cover.addAll(incoming);
      }
    }
    return cover;
  }
}
