package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Pairs the monitor instructions of a method as it was written. */
public final class Locks {
  private Locks() {}

  /**
   * Gives each monitor node its depth.
   *
   * @throws Refusal unless every path releases its locks in reverse order before it leaves
   */
  static void number(Graph graph) {
    if (graph.nodes().stream()
        .noneMatch(
            node -> node.op() instanceof Op.MonitorEnter || node.op() instanceof Op.MonitorExit)) {
      return;
    }
    Map<Block, List<Node>> atStart = new HashMap<>(Map.of(graph.entry(), List.of()));
    for (Block block : graph.blocks()) {
      List<Node> held = new ArrayList<>(Objects.requireNonNull(atStart.get(block)));
      for (Node node : block.nodes()) {
        if (node.op() instanceof Op.MonitorEnter) {
          node.setOp(new Op.MonitorEnter(held.size()));
          held.add(node.input(0));
        } else if (node.op() instanceof Op.MonitorExit) {
          require(!held.isEmpty() && held.remove(held.size() - 1).equals(node.input(0)));
          node.setOp(new Op.MonitorExit(held.size()));
        } else if (!held.isEmpty() && block.landingOf(node) == null) {
          require(!node.mayThrow());
        }
      }
      require(held.isEmpty() || !block.successors().isEmpty());
      for (Block successor : block.successors()) {
        require(atStart.computeIfAbsent(successor, key -> held).equals(held));
      }
    }
  }

  /** The number of locks held at each call of an unchanged graph; calls under none are absent. */
  public static Map<Node, Integer> heldAtCalls(Graph graph) {
    Map<Node, Integer> counts = new HashMap<>();
    int[] atStart = new int[graph.blockBound()];
    for (Block block : graph.blocks()) {
      int held = atStart[block.id()];
      for (Node node : block.nodes()) {
        held +=
            node.op() instanceof Op.MonitorEnter ? 1 : node.op() instanceof Op.MonitorExit ? -1 : 0;
        if (held > 0 && node.isCall()) {
          counts.put(node, held);
        }
      }
      for (Block successor : block.successors()) {
        atStart[successor.id()] = held;
      }
    }
    return counts;
  }

  private static void require(boolean paired) {
    if (!paired) {
      throw new Refusal("the method's monitors are not properly nested");
    }
  }
}
