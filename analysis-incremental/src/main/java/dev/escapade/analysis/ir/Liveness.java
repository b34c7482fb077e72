package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** The values that are still needed at the borders of each block of a clean graph. */
public final class Liveness {
  /** The most (block, value) pairs that may be live in one method. */
  private static final int MAX_PAIRS = 4_000_000;

  private final List<Set<Node>> in;
  private int pairs;

  /** Follows the values that {@code tracked} accepts; never constants. */
  public Liveness(Graph graph, Predicate<Node> tracked) {
    Set<Node> none = Set.of();
    in = new ArrayList<>(Collections.nCopies(graph.blockBound(), none));
    Deque<Block> work = new ArrayDeque<>();
    for (Node user : graph.nodes()) {
      List<Node> inputs = user.inputs();
      for (int i = 0; i < inputs.size(); i++) {
        Node value = inputs.get(i);
        if (!value.isConstant() && tracked.test(value)) {
          work.add(user.isPhi() ? user.block().predecessors().get(i) : user.block());
          spread(value, work);
        }
      }
    }
  }

  private void spread(Node value, Deque<Block> work) {
    while (!work.isEmpty()) {
      Block block = work.remove();
      if (block.equals(value.block())) {
        continue;
      }
      if (in.get(block.id()).isEmpty()) {
        in.set(block.id(), new LinkedHashSet<>());
      }
      if (in.get(block.id()).add(value)) {
        if (++pairs > MAX_PAIRS) {
          throw new Refusal("too many values are live across too many blocks");
        }
        work.addAll(block.predecessors());
      }
    }
  }

  /**
   * The values from other blocks that are needed in or after this one. Its phis are not included.
   */
  public Set<Node> in(Block block) {
    return in.get(block.id());
  }

  /** A fresh set of the values needed after a block, with all that it passes to phis. */
  public Set<Node> out(Block block) {
    Set<Node> out = new LinkedHashSet<>();
    for (Block successor : block.successors()) {
      out.addAll(in(successor));
      int edge = successor.phis().isEmpty() ? 0 : successor.predecessors().indexOf(block);
      for (Node phi : successor.phis()) {
        if (!phi.input(edge).isConstant()) {
          out.add(phi.input(edge));
        }
      }
    }
    return out;
  }
}
