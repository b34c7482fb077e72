package dev.escapade.analysis.ir;

import java.util.List;

/** Tells the blocks that run only on the way to or from an exception or a deoptimisation. */
public final class ColdBlocks {
  private final boolean[] doomed;
  private final boolean[] ordinary;

  public ColdBlocks(Graph graph) {
    doomed = new boolean[graph.blockBound()];
    ordinary = new boolean[graph.blockBound()];
    List<Block> blocks = graph.blocks();
    for (int i = blocks.size() - 1; i >= 0; i--) {
      Block block = blocks.get(i);
      Op end = block.terminator().op();
      boolean all = !(end instanceof Op.Return);
      int edges = end instanceof Op.Try ? 1 : block.successors().size();
      for (int edge = 0; edge < edges; edge++) {
        all &= doomed[block.successor(edge).id()];
      }
      doomed[block.id()] = all;
    }
    for (Block block : blocks) {
      boolean any = block.equals(graph.entry());
      for (Block from : block.predecessors()) {
        any |= ordinary[from.id()];
      }
      ordinary[block.id()] = any && !block.isLanding();
    }
  }

  public boolean isCold(Block block) {
    return doomed[block.id()] || !ordinary[block.id()];
  }
}
