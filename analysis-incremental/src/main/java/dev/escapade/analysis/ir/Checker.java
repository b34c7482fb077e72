package dev.escapade.analysis.ir;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Tests the invariants of {@link Graph}. A violation is a bug in whatever made the graph. */
public final class Checker {
  private final Graph graph;
  private final Dominators dominators;
  private final Set<Node> present;

  private Checker(Graph graph) {
    this.graph = graph;
    this.dominators = new Dominators(graph);
    this.present = new HashSet<>(graph.nodes());
  }

  /**
   * Checks a clean graph.
   *
   * @throws IllegalStateException with the broken rule and the printed graph
   */
  public static void check(Graph graph) {
    Checker checker = new Checker(graph);
    for (Block block : graph.blocks()) {
      checker.edges(block);
      checker.values(block);
    }
  }

  private void edges(Block block) {
    Op end = block.terminator().op();
    int count = block.successors().size();
    int expected =
        end instanceof Op.Goto
            ? 1
            : (end instanceof Op.If || end instanceof Op.Try)
                ? 2
                : end instanceof Op.Switch ? Math.max(2, count) : 0;
    require(count == expected, block, "has the wrong number of successors");
    require(
        block.predecessors().isEmpty() == block.equals(graph.entry()),
        block,
        "has the wrong predecessors");
    for (Block successor : block.successors()) {
      require(
          Collections.frequency(successor.predecessors(), block) == 1,
          block,
          "is unknown to a successor");
      require(count == 1 || successor.predecessors().size() == 1, block, "has a critical edge");
    }
    for (Block predecessor : block.predecessors()) {
      require(predecessor.successors().contains(block), block, "is unknown to a predecessor");
    }
    if (end instanceof Op.Try) {
      List<Node> nodes = block.nodes();
      require(
          !nodes.isEmpty() && nodes.get(nodes.size() - 1).equals(block.thrower),
          block,
          "does not end in its throwing node");
      require(block.successor(1).nodes().get(0).op() instanceof Op.Catch, block, "has no landing");
    }
  }

  private void values(Block block) {
    Set<Node> earlier = new HashSet<>();
    for (Node node : block.all()) {
      require(!node.isRemoved() && node.block().equals(block), node, "is in the wrong block");
      require(
          !(node.op() instanceof Op.Read || node.op() instanceof Op.Write),
          node,
          "is an unresolved variable");
      require(
          !(node.op() instanceof Op.Catch) || (block.isLanding() && earlier.isEmpty()),
          node,
          "is no landing's first node");
      require(
          !node.isPhi() || node.inputs().size() == block.predecessors().size(),
          node,
          "has not one input per edge");
      for (int i = 0; i < node.inputs().size(); i++) {
        Node value = node.input(i);
        require(value.kind() != Kind.VOID, node, "uses a node without a result");
        require(!node.isPhi() || value.kind() == node.kind(), node, "merges different kinds");
        if (!value.isConstant()) {
          require(present.contains(value), node, "uses " + value + ", which is not in the graph");
          Block user = node.isPhi() ? block.predecessors().get(i) : block;
          Block home =
              value.equals(value.block().thrower) ? value.block().successor(0) : value.block();
          boolean dominated =
              (home.equals(block) && value.block().equals(block) && !node.isPhi())
                  ? earlier.contains(value)
                  : dominators.dominates(home, user);
          require(dominated, node, "is not dominated by " + value);
        }
      }
      earlier.add(node);
    }
  }

  private void require(boolean holds, Object part, String complaint) {
    if (!holds) {
      throw new IllegalStateException(part + " " + complaint + " in\n" + Printer.print(graph));
    }
  }
}
