package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Finds the values that can stay on the operand stack: those whose only use comes straight after
 * them. What is left of a block is a list of statements, each the root of an expression tree.
 */
final class Trees {
  private static final int MAX_HEIGHT = 64;

  private final List<List<Node>> uses;
  private final Typing typing;
  private final boolean[] stacked;
  private final Map<Block, List<Node>> statements = new HashMap<>();
  private final Map<Node, Position> starts = new HashMap<>();
  private List<Node> nodes = List.of();
  private int next;

  Trees(Graph graph, Typing typing) {
    this.uses = graph.uses();
    this.typing = typing;
    this.stacked = new boolean[graph.nodeBound()];
    for (Block block : graph.blocks()) {
      nodes = new ArrayList<>(block.nodes());
      nodes.add(block.terminator());
      List<Node> roots = new ArrayList<>();
      next = nodes.size() - 1;
      while (next >= 0) {
        Node root = nodes.get(next--);
        roots.add(root);
        grow(root, 0);
      }
      Collections.reverse(roots);
      statements.put(block, roots);
    }
  }

  private void grow(Node node, int height) {
    List<Node> inputs = node.inputs();
    for (int i = inputs.size() - 1; i >= 0 && next >= 0 && height < MAX_HEIGHT; i--) {
      Node input = inputs.get(i);
      if (nodes.get(next).equals(input)
          && uses.get(input.id()).size() == 1
          && !(input.op() instanceof Op.Param || input.op() instanceof Op.Catch)) {
        stacked[input.id()] = true;
        next--;
        grow(input, height + 1);
      }
    }
    if (next >= 0
        && node.op() instanceof Op.Construct construct
        && typing.formOf(node).link() == null
        && nodes.get(next).op() instanceof Op.Initialize initialize
        && initialize.type().name().equals(construct.constructor().owner())) {
      // The tree's own "new" stands exactly where the initialisation was.
      starts.put(node, nodes.get(next--).position());
    }
  }

  /** The roots in a block, ending with its terminator. */
  List<Node> statements(Block block) {
    return Objects.requireNonNull(statements.get(block));
  }

  boolean isStacked(Node value) {
    return !value.isConstant() && stacked[value.id()];
  }

  /** Whether a value is kept in a local variable. */
  boolean needsSlot(Node value) {
    return !value.isConstant() && !stacked[value.id()] && !uses.get(value.id()).isEmpty();
  }

  List<Node> uses(Node value) {
    return uses.get(value.id());
  }

  /** The position of the instructions ahead of a node's operands. */
  Position start(Node node) {
    return starts.getOrDefault(node, node.position());
  }

  /** Adds the local variables that a tree reads. */
  void leaves(Node root, Collection<Node> into) {
    for (Node input : root.inputs()) {
      if (isStacked(input)) {
        leaves(input, into);
      } else if (!input.isConstant()) {
        into.add(input);
      }
    }
  }
}
