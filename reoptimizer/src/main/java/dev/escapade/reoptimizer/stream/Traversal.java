package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Node;

/**
 * Writes what a source's spliterator does. A pipeline that can stop early is <em>stepwise</em>: the
 * JDK runs it with {@code tryAdvance} and any other with {@code forEachRemaining}, and the two
 * notice a changed collection at different times.
 */
interface Traversal {
  /** Binds to the source as {@code estimateSize} does, and returns that size as a long. */
  Node bind();

  /** Runs once, after the terminal operation has begun. It may leave for {@code done}. */
  default void start(Block done) {}

  /** Returns the next element, or leaves for {@code done}. */
  Node next(Block done);

  /** Runs after the pipeline has taken an element. */
  default void accepted() {}

  /** Whether a change to the source can make it yield another number of elements than it said. */
  default boolean mayMiscount() {
    return false;
  }

  /** Throws as a collection does whose count of modifications is not the one expected. */
  static void failFast(Code code, Condition condition, Node left, Node right) {
    code.check(
        condition,
        left,
        right,
        () -> code.construct("java/util/ConcurrentModificationException", "()V"));
  }
}
