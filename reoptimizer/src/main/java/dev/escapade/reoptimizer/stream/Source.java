package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;

/**
 * A call that starts a pipeline. Every source here reads nothing that can change until the terminal
 * operation begins, so all its work can wait until then.
 */
interface Source {
  /**
   * Writes the tests that take the call's place, and leaves for {@code slow} wherever the call
   * would throw or do something that is not modelled.
   *
   * @return one value for each of {@link #kinds}
   */
  List<Node> admit(Graph graph, Cursor at, List<Node> operands, Block slow);

  /** The kinds of the values that the loop needs. */
  List<Kind> kinds();

  Traversal traverse(Code code, List<Node> values, boolean stepwise);

  default boolean isSized() {
    return true;
  }

  /** Whether the JDK takes the elements to be in their natural order. */
  default boolean isSorted() {
    return false;
  }

  /** Whether only the running program can tell what {@link #isSorted} is. */
  default boolean maySortItself() {
    return false;
  }

  /**
   * An int that is not 0 if the JDK takes the elements to be distinct, where that could be seen.
   */
  default Node isDistinct(Code code, List<Node> values) {
    return code.constant(0);
  }
}
