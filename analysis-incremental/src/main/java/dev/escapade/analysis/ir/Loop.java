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
    return new ArrayList<>(graph.flow().loops());
  }

  static List<Loop> find(Graph graph, Dominators dominators) {
    Deque<Block> work = new ArrayDeque<>();
    List<Loop> loops = new ArrayList<>();
    for (Block header : graph.blocks()) {
      for (Block from : header.predecessors()) {
        if (dominators.dominates(header, from)) {
          work.add(from);
        }
      }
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
    for (Loop loop : graph.flow().loops()) {
      loop.body.forEach(block -> depths[block.id()]++);
    }
    return depths;
  }
}
