package dev.escapade.analysis.ir;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A natural loop: a header and the blocks that it dominates and that lead back to it. */
public record Loop(Block header, Set<Block> body) {
  /** The natural loops of a clean graph, outer before inner. Irreducible cycles are not loops. */
  public static List<Loop> all(Graph graph) {
    Dominators dominators = new Dominators(graph);
    List<Loop> loops = new ArrayList<>();
    for (Block header : graph.blocks()) {
      if (header.predecessors().size() < 2) {
        continue;
      }
      Deque<Block> work = new ArrayDeque<>();
      header.predecessors().stream()
          .filter(from -> dominators.dominates(header, from))
          .forEach(work::add);
      if (!work.isEmpty()) {
        Set<Block> body = new HashSet<>(List.of(header));
        while (!work.isEmpty()) {
          Block block = work.remove();
          if (body.add(block)) {
            work.addAll(block.predecessors());
          }
        }
        loops.add(new Loop(header, body));
      }
    }
    return loops;
  }

  /** For each block id, the number of loops around the block. */
  public static int[] depths(Graph graph) {
    int[] depths = new int[graph.blockBound()];
    for (Loop loop : all(graph)) {
      loop.body.forEach(block -> depths[block.id()]++);
    }
    return depths;
  }
}
