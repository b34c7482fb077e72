package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Appends code to an unfinished block, and follows it as it branches. */
public class Cursor {
  private final Graph graph;
  private final Position position;
  private final @Nullable Block handler;
  private Block block;

  /**
   * Starts in {@code block}; what throws goes to {@code handler}, a shared one, if there is one.
   */
  public Cursor(Graph graph, Block block, Position position, @Nullable Block handler) {
    this.graph = graph;
    this.block = block;
    this.position = position;
    this.handler = handler;
  }

  public Block block() {
    return block;
  }

  public void moveTo(Block other) {
    block = other;
  }

  public @Nullable Block handler() {
    return handler;
  }

  public Node add(Op op, Kind kind, List<Node> inputs) {
    return add(op, kind, position, inputs);
  }

  public Node add(Op op, Kind kind, Position at, List<Node> inputs) {
    Node node = graph.append(block, op, kind, at, inputs);
    if (handler != null && node.mayThrow()) {
      Block next = graph.newBlock();
      graph.jump(block, next, position);
      graph.cover(node, handler);
      block = next;
    }
    return node;
  }

  /** Adds a node that is known not to throw, at a position of its own. */
  public Node addSafe(Op op, Kind kind, Position at, List<Node> inputs) {
    Node node = graph.append(block, op, kind, at, inputs);
    node.markSafe();
    return node;
  }

  public Node constant(int value) {
    return graph.constant(value);
  }

  public Node read(Variable variable) {
    return Variables.read(graph, block, variable);
  }

  public void write(Variable variable, Node value) {
    Variables.write(graph, block, variable, value);
  }

  /** Goes on where the condition holds, and returns the unfinished block where it does not. */
  public Block assume(Condition condition, Node left, Node right) {
    List<Block> arms = graph.branch(block, condition, left, right, position);
    block = arms.get(0);
    return arms.get(1);
  }

  /** Goes on where the condition holds, and leaves for {@code otherwise} where it does not. */
  public void require(Condition condition, Node left, Node right, Block otherwise) {
    graph.jump(assume(condition, left, right), otherwise, position);
  }

  /** Ends the current block with a jump, and goes on in its target. */
  public void jump(Block target) {
    graph.jump(block, target, position);
    block = target;
  }

  /** Ends the current block with a terminator that has no successors. */
  public Node leave(Op.Terminator op, List<Node> inputs) {
    return graph.end(block, op, position, inputs, List.of());
  }
}
