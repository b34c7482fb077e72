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
      doomed[block.id()] =
          end instanceof Op.Try
              ? doomed[block.successor(0).id()]
              : !(end instanceof Op.Return)
                  && block.successors().stream().allMatch(next -> doomed[next.id()]);
    }
    for (Block block : blocks) {
      ordinary[block.id()] =
          block.equals(graph.entry())
              || (!block.isLanding()
                  && block.predecessors().stream().anyMatch(from -> ordinary[from.id()]));
    }
  }

  public boolean isCold(Block block) {
    return doomed[block.id()] || !ordinary[block.id()];
  }
}
