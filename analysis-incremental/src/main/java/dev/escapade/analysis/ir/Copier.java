package dev.escapade.analysis.ir;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Copies blocks within a graph or from another graph, and remembers what became of each part. */
public final class Copier {
  private final Graph target;
  private final UnaryOperator<Position> positions;
  private final int lockBase;
  private final Map<Node, Node> nodes = new HashMap<>();
  private final Map<Block, Block> blocks = new HashMap<>();

  /**
   * Prepares a copy into {@code target}.
   *
   * @param lockBase the number of locks held around the copy
   */
  public Copier(Graph target, UnaryOperator<Position> positions, int lockBase) {
    this.target = target;
    this.positions = positions;
    this.lockBase = lockBase;
  }

  /** Uses {@code value} wherever the source uses {@code original}, which is then not copied. */
  public void bind(Node original, Node value) {
    nodes.put(original, value);
  }

  /** What stands for a node in the copy: itself, if it is outside the copied blocks. */
  public Node node(Node original) {
    if (original.op() instanceof Op.Const constant) {
      return target.constant(constant.value());
    }
    return nodes.getOrDefault(original, original).current();
  }

  public Block block(Block original) {
    return blocks.getOrDefault(original, original);
  }

  /**
   * Copies blocks. An edge that leaves them keeps its target, which must have no phis; phis keep
   * only the inputs of copied predecessors.
   */
  public void copy(List<Block> sources) {
    for (Block source : sources) {
      blocks.put(source, target.newBlock());
    }
    List<Node> copied = new ArrayList<>();
    for (Block source : sources) {
      Block block = block(source);
      for (Node original : source.all()) {
        if (!nodes.containsKey(original)) {
          Node copy = shell(original, block);
          copy.inherit(original);
          nodes.put(original, copy);
          copied.add(original);
        }
      }
    }
    for (Node original : copied) {
      Node copy = node(original);
      if (original.isPhi()) {
        List<Block> from = blocks(original.block().predecessors());
        for (Block predecessor : copy.block().predecessors()) {
          copy.inputs().add(node(original.input(from.indexOf(predecessor))));
        }
      } else {
        original.inputs().forEach(input -> copy.inputs().add(node(input)));
      }
    }
  }

  private List<Block> blocks(List<Block> originals) {
    List<Block> copies = new ArrayList<>(originals.size());
    originals.forEach(original -> copies.add(block(original)));
    return copies;
  }

  private Node shell(Node original, Block block) {
    Position position = positions.apply(original.position());
    Op op = original.op();
    if (op instanceof Op.Terminator terminator) {
      return target.end(
          block, terminator, position, List.of(), blocks(original.block().successors()));
    }
    if (original.isPhi()) {
      return target.addPhi(block, original.kind(), position, List.of());
    }
    if (op instanceof Op.MonitorEnter enter) {
      op = new Op.MonitorEnter(enter.depth() + lockBase);
    } else if (op instanceof Op.MonitorExit exit) {
      op = new Op.MonitorExit(exit.depth() + lockBase);
    }
    return target.append(block, op, original.kind(), position, List.of());
  }
}
