package dev.escapade.reoptimizer.guard;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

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

  /** Replaces the needless guards of a clean graph by constants, which are left to be folded. */
  public static void prune(Attempt attempt) {
    Graph graph = attempt.graph();
    Dominators dominators = graph.flow().dominators();
    // The guards that cover the end of each block; empty if some path is not covered.
    Map<Block, Set<Node>> atEnd = new HashMap<>();
    Map<Node, Set<Node>> covered = new LinkedHashMap<>();
    Set<Node> noisy =
        new HashSet<>(
            graph.nodes().stream()
                .filter(node -> !attempt.knowledge().summaries().isQuiet(node))
                .toList());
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
          } else if (noisy.contains(node)) {
            cover = Set.of();
          }
        }
        changed |= !cover.equals(atEnd.put(block, cover));
      }
    }
    covered.forEach(
        (guard, cover) -> {
          for (Node earlier : cover) {
            Set<Assumption> all =
                new LinkedHashSet<>(((Synthetic.Guard) earlier.op()).assumptions());
            all.addAll(((Synthetic.Guard) guard.op()).assumptions());
            earlier.setOp(new Synthetic.Guard(all));
          }
          guard.replaceWith(graph.constant(1));
        });
  }

  private static Set<Node> atStart(
      Block block, Map<Block, Set<Node>> atEnd, Dominators dominators) {
    Set<Node> cover = new LinkedHashSet<>();
    for (Block predecessor : block.predecessors()) {
      Set<Node> incoming = atEnd.get(predecessor);
      boolean ownLoop =
          dominators.retreats(predecessor, block)
              && predecessor.terminator().position().caller() == null;
      if (ownLoop || (incoming != null && incoming.isEmpty())) {
        return Set.of();
      }
      cover.addAll(incoming == null ? Set.of() : incoming);
    }
    return cover;
  }
}
