package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Node;

/** How often the blocks of a method run: a loop ten times, and all branches alike. */
final class Frequencies {
  private static final double LOOP = 10;
  private static final double EXCEPTION = 0.01;

  private final int[] depths;
  private final double[] chances;
  private final boolean irreducible;

  Frequencies(Graph graph) {
    depths = Loop.depths(graph);
    chances = new double[graph.blockBound()];
    chances[graph.entry().id()] = 1;
    Dominators dominators = new Dominators(graph);
    boolean tangled = false;
    for (Block block : graph.blocks()) {
      int depth = depths[block.id()];
      int staying = 0;
      for (Block next : block.successors()) {
        staying += depths[next.id()] >= depth && !next.isLanding() ? 1 : 0;
      }
      for (Block next : block.successors()) {
        if (dominators.retreats(block, next)) {
          tangled |= !dominators.dominates(next, block);
        } else {
          // Every loop is left in the end.
          double share =
              next.isLanding() ? EXCEPTION : depths[next.id()] < depth ? 1 : 1.0 / staying;
          chances[next.id()] = Math.min(1, chances[next.id()] + share * chances[block.id()]);
        }
      }
    }
    irreducible = tangled;
  }

  Moment of(Node node) {
    int block = node.block().id();
    return new Moment(
        node.position(),
        chances[block] * Math.pow(LOOP, depths[block]),
        irreducible || depths[block] > 0);
  }
}
