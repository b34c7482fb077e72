package dev.escapade.reoptimizer.guard;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.simplify.DeadCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Makes it plain which locks are held everywhere, as the JIT demands. After elision, one block may
 * run with a lock or without, and an exit only means "if it is held". Here each block is copied
 * once for each stack of real locks that reaches it, and keeps just the monitor nodes that stack
 * needs.
 */
public final class MonitorPairing {
  private static final int MAX_GROWTH = 3;

  private final Graph graph;

  /** A lock would have to be retaken outside one that is already held. */
  public static final class OutOfOrder extends RuntimeException {
    private static final long serialVersionUID = 1;

    OutOfOrder() {
      super(null, null, false, false);
    }
  }

  private record State(Block block, List<Node> held) {}

  private MonitorPairing(Graph graph) {
    this.graph = graph;
  }

  public static void run(Attempt attempt) {
    Graph graph = attempt.graph();
    if (graph.nodes().stream().anyMatch(MonitorPairing::isMonitor)) {
      new MonitorPairing(graph).pair();
    }
  }

  private void pair() {
    graph.blocks().forEach(block -> sortRetakes(block.nodes()));
    graph.blocks().forEach(this::detachBranch);
    graph.clean();
    for (Block block : graph.blocks()) {
      block.nodes().stream()
          .filter(node -> node.op() instanceof Op.MonitorExit)
          .forEach(exit -> exit.inputs().clear());
    }
    Map<State, Set<Node>> idle = new LinkedHashMap<>();
    Map<State, List<Node>> atEnd = new HashMap<>();
    Deque<State> work = new ArrayDeque<>(List.of(new State(graph.entry(), List.of())));
    while (!work.isEmpty()) {
      State state = work.remove();
      if (!idle.containsKey(state)) {
        Set<Node> needless = new HashSet<>();
        List<Node> held = step(state, needless);
        idle.put(state, needless);
        atEnd.put(state, held);
        state.block.successors().forEach(successor -> work.add(new State(successor, held)));
      }
      if (idle.size() > MAX_GROWTH * graph.blocks().size() + 100) {
        throw new OutOfOrder();
      }
    }
    if (idle.size() == graph.blocks().size()) {
      idle.values().forEach(nodes -> nodes.forEach(Node::remove));
    } else {
      split(idle, atEnd);
    }
    Variables.resolve(graph);
    DeadCode.remove(graph);
    graph.mergeBlocks();
  }

  /**
   * Objects that escape together are made in any order; their locks are then taken outermost first.
   */
  private static void sortRetakes(List<Node> nodes) {
    List<Node> sorted = new ArrayList<>();
    List<Node> waiting = new ArrayList<>();
    for (Node node : nodes) {
      if (node.op() instanceof Op.MonitorEnter
          && node.input(0).op() instanceof Synthetic.Materialize
          && sorted.contains(node.input(0))) {
        waiting.add(node);
        waiting.sort(Comparator.comparingInt(MonitorPairing::depth));
        continue;
      }
      if (!(node.op() instanceof Synthetic.Materialize)) {
        sorted.addAll(waiting);
        waiting.clear();
      }
      sorted.add(node);
    }
    sorted.addAll(waiting);
    nodes.clear();
    nodes.addAll(sorted);
  }

  /**
   * A block that branches then keeps its locks, so each of its copies has successors of its own.
   */
  private void detachBranch(Block block) {
    List<Node> nodes = block.nodes();
    int end = nodes.size();
    while (end > 0 && !isMonitor(nodes.get(end - 1))) {
      end--;
    }
    if (end > 0 && block.successors().size() > 1) {
      graph.open(block, end);
    }
  }

  private static boolean isMonitor(Node node) {
    return node.op() instanceof Op.MonitorEnter || node.op() instanceof Op.MonitorExit;
  }

  private static int depth(Node enter) {
    return ((Op.MonitorEnter) enter.op()).depth();
  }

  /** The locks held after a block. Collects the monitor nodes that do nothing in this state. */
  private static List<Node> step(State state, Set<Node> needless) {
    List<Node> held = new ArrayList<>(state.held);
    for (Node node : state.block.nodes()) {
      int top = held.isEmpty() ? -1 : depth(held.get(held.size() - 1));
      if (node.op() instanceof Op.MonitorEnter enter) {
        // The JIT rejects a frame that locks one value twice, and the inner lock changes nothing.
        if (held.stream()
            .anyMatch(
                outer ->
                    depth(outer) == enter.depth()
                        || (depth(outer) < enter.depth()
                            && outer.input(0).equals(node.input(0))))) {
          needless.add(node);
        } else if (top > enter.depth()) {
          throw new OutOfOrder();
        } else {
          held.add(node);
        }
      } else if (node.op() instanceof Op.MonitorExit exit) {
        if (top == exit.depth()) {
          held.remove(held.size() - 1);
        } else if (top < exit.depth()) {
          needless.add(node);
        } else {
          throw new IllegalStateException("a lock outlives the one around it");
        }
      }
    }
    if (!held.isEmpty() && state.block.terminator().op() instanceof Op.Return) {
      throw new IllegalStateException("a lock is held at a return");
    }
    return held;
  }

  private void split(Map<State, Set<Node>> idle, Map<State, List<Node>> atEnd) {
    Variables.demote(graph, graph.blocks(), value -> !(value.op() instanceof Op.Param));
    Map<State, Block> copies = new HashMap<>();
    Map<State, Copier> copiers = new HashMap<>();
    idle.keySet().forEach(state -> copiers.put(state, new Copier(graph, position -> position, 0)));

    idle.forEach(
        (state, needless) -> {
          Copier copier = Objects.requireNonNull(copiers.get(state));
          if (!state.block.equals(graph.entry())) {
            copier.copy(List.of(state.block));
          }
          if (state.block.terminator().op() instanceof Op.Try) {
            // The result of a node that can throw is stored by the next block.
            Node thrower = state.block.nodes().get(state.block.nodes().size() - 1);
            Objects.requireNonNull(copiers.get(new State(state.block.successor(0), state.held)))
                .bind(thrower, copier.node(thrower));
          }
          needless.forEach(node -> copier.node(node).remove());
          copies.put(state, copier.block(state.block));
        });
    Map<State, List<Block>> successors = new LinkedHashMap<>();
    idle.keySet()
        .forEach(
            state ->
                successors.put(
                    state,
                    state.block.successors().stream()
                        .map(
                            next ->
                                Objects.requireNonNull(
                                    copies.get(
                                        new State(next, Objects.requireNonNull(atEnd.get(state))))))
                        .toList()));
    successors.forEach(
        (state, targets) -> {
          Block block = Objects.requireNonNull(copies.get(state));
          Node end = block.terminator();
          graph.end(block, (Op.Terminator) end.op(), end.position(), end.inputs(), targets);
        });
  }
}
