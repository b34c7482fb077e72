package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Node;
import java.util.function.UnaryOperator;

/** Writes what the sink of an intermediate operation does with each element. */
interface Stage {
  /** Returns what goes on to the next stage, or leaves for {@code dropped}. */
  Node accept(Node value, Block dropped);

  /**
   * Prepares, before the loop, to add this stage to each inner stream of a {@link Spread}.
   *
   * @throws Refusal if it has state that those streams cannot share
   */
  UnaryOperator<Node> onStreams();

  /** Leaves for {@code done} if this stage wants no more elements. */
  default void poll(Block done) {}

  /** The number of elements that come out, if it follows from the number that go in. */
  default Node size(Node before) {
    return before;
  }
}
