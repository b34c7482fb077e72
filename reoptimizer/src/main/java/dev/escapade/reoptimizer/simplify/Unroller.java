package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.reoptimizer.shape.ArrayShape;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Unrolls short loops that index a virtual array, so that each element becomes its own value. */
public final class Unroller {
  private static final int MAX_GROWTH = 400;

  private Unroller() {}

  /**
   * Unrolls one loop over an array that {@code virtual} accepts, and says whether there was one.
   */
  public static boolean run(Graph graph, Predicate<Node> virtual) {
    if (graph.nodes().stream().noneMatch(node -> indexes(node, virtual))) {
      return false;
    }
    List<Loop> loops = Loop.all(graph);
    Collections.reverse(loops);
    for (Loop loop : loops) {
      int trips = trips(loop);
      List<Node> nodes = loop.body().stream().flatMap(block -> block.all().stream()).toList();
      if (trips >= 0
          && trips * nodes.size() <= MAX_GROWTH
          && nodes.stream().anyMatch(node -> indexes(node, virtual))) {
        peel(graph, loop, trips + 1);
        return true;
      }
    }
    return false;
  }

  private static boolean indexes(Node node, Predicate<Node> virtual) {
    return (node.op() instanceof Op.ArrayLoad || node.op() instanceof Op.ArrayStore)
        && !node.input(1).isConstant()
        && virtual.test(node.input(0));
  }

  /** How often the body runs, if the loop counts a constant range of at most an array's length. */
  private static int trips(Loop loop) {
    Block header = loop.header();
    Block counting = header;
    // Guards and checks may come before the test, and leave the loop when they fail.
    for (List<Block> next = inside(loop, counting);
        next.size() == 1 && next.get(0).predecessors().size() == 1 && !counts(counting, header);
        next = inside(loop, counting)) {
      counting = next.get(0);
    }
    Node end = counting.terminator();
    if (!(end.op() instanceof Op.If test) || !counts(counting, header)) {
      return -1;
    }
    Set<Node> starts = new HashSet<>();
    Set<Node> steps = new HashSet<>();
    for (int i = 0; i < header.predecessors().size(); i++) {
      (loop.body().contains(header.predecessors().get(i)) ? steps : starts)
          .add(end.input(0).input(i));
    }
    Node step = steps.iterator().next();
    Integer start = starts.iterator().next().intValue();
    Integer limit = end.input(1).intValue();
    if (starts.size() != 1
        || steps.size() != 1
        || start == null
        || limit == null
        || !(step.op() instanceof Op.Arith arith)
        || !step.input(0).equals(end.input(0))) {
      return -1;
    }
    Integer stride = step.inputs().size() == 2 ? step.input(1).intValue() : null;
    Number counter = start;
    for (int trips = 0;
        stride != null && counter != null && trips <= ArrayShape.MAX_LENGTH;
        trips++) {
      if (!loop.body()
          .contains(
              counting.successor(test.condition().holds(counter.intValue(), limit) ? 0 : 1))) {
        return trips;
      }
      counter = Arithmetic.evaluate(arith.opcode(), counter, stride);
    }
    return -1;
  }

  private static List<Block> inside(Loop loop, Block block) {
    return block.successors().stream().filter(loop.body()::contains).toList();
  }

  private static boolean counts(Block block, Block header) {
    return block.terminator().op() instanceof Op.If
        && header.phis().contains(block.terminator().input(0));
  }

  /** Puts copies of the body ahead of the loop. Folding then finds the loop itself unreachable. */
  private static void peel(Graph graph, Loop loop, int copies) {
    Set<Block> region = new HashSet<>(loop.body());
    for (Block block : loop.body()) {
      for (Block exit : block.successors()) {
        if (!loop.body().contains(exit)) {
          graph.open(exit, exit.isLanding() ? 1 : 0);
          region.add(exit);
        }
      }
    }
    graph.clean();
    List<Block> body = graph.blocks().stream().filter(region::contains).toList();
    Variables.demote(graph, graph.blocks(), value -> region.contains(value.block()));
    Block header = loop.header();
    List<Block> entries =
        header.predecessors().stream().filter(from -> !region.contains(from)).toList();
    for (int i = 0; i < copies; i++) {
      Copier copier = new Copier(graph, position -> position, 0);
      copier.copy(body);
      Block first = copier.block(header);
      List<Block> latches = List.copyOf(first.predecessors());
      latches.forEach(latch -> graph.jump(latch, header, latch.terminator().position()));
      entries.forEach(entry -> graph.jump(entry, first, entry.terminator().position()));
      entries = latches;
    }
    Variables.resolve(graph);
  }
}
