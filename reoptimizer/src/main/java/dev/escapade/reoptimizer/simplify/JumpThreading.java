package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Sends a path that brings a constant to a test straight to that test's outcome, as after inlining
 * a method that returns true or false. Also drops tests whose outcomes do the same.
 */
final class JumpThreading {
  private JumpThreading() {}

  /** Says whether the graph changed, which then needs cleaning. */
  static boolean run(Graph graph) {
    graph.mergeBlocks();
    List<List<Node>> uses =
        graph.blocks().stream().anyMatch(JumpThreading::testsItsPhi) ? graph.uses() : List.of();
    boolean changed = false;
    for (Block block : List.copyOf(graph.blocks())) {
      Node end = block.terminator();
      if (end.op() instanceof Op.If test) {
        if (isIdle(block)) {
          graph.takeOnly(block, 0);
          changed = true;
        } else if (!uses.isEmpty()
            && testsItsPhi(block)
            && uses.get(end.input(0).id()).size() == 1) {
          changed |=
              thread(
                  graph, block, test.condition(), Objects.requireNonNull(end.input(1).intValue()));
        }
      }
    }
    return changed;
  }

  /**
   * Whether a block does nothing but compare its only phi, which may be a constant, with an int.
   */
  private static boolean testsItsPhi(Block block) {
    Node end = block.terminator();
    return block.phis().size() == 1
        && block.nodes().isEmpty()
        && end.op() instanceof Op.If
        && end.input(0).equals(block.phis().get(0))
        && end.input(1).intValue() != null
        && end.input(0).inputs().stream().anyMatch(Node::isConstant);
  }

  private static boolean isIdle(Block block) {
    for (Block arm : block.successors()) {
      if (!arm.nodes().isEmpty() || !(arm.terminator().op() instanceof Op.Goto)) {
        return false;
      }
    }
    Block merge = block.successor(0).successor(0);
    int first = merge.predecessors().indexOf(block.successor(0));
    int second = merge.predecessors().indexOf(block.successor(1));
    return second >= 0
        && merge.phis().stream().allMatch(phi -> phi.input(first).equals(phi.input(second)));
  }

  private static boolean thread(Graph graph, Block block, Condition condition, int right) {
    Node phi = block.phis().get(0);
    // Jumping past a loop's header would give the loop a second entry.
    int rank = graph.blocks().indexOf(block);
    if (block.predecessors().stream()
        .anyMatch(
            from -> graph.blocks().indexOf(from) < 0 || graph.blocks().indexOf(from) >= rank)) {
      return false;
    }
    Map<Integer, Block> targets = new HashMap<>();
    for (int i = block.predecessors().size() - 1; i >= 0; i--) {
      Integer left = phi.input(i).intValue();
      if (left != null) {
        Block target =
            targets.computeIfAbsent(
                condition.holds(left, right) ? 0 : 1, edge -> graph.open(block.successor(edge), 0));
        graph.jump(block.predecessors().get(i), target, phi.position());
      }
    }
    return !targets.isEmpty();
  }
}
