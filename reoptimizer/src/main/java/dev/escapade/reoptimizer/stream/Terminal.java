package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes what the sink of a terminal operation does.
 *
 * @param begin runs once the source is bound
 * @param result gives null if the operation is void
 * @param wanted if the operation can stop early, a variable that is 0 once it has its answer
 */
record Terminal(
    Runnable begin,
    Consumer<Node> accept,
    Supplier<@Nullable Node> result,
    @Nullable Variable wanted) {

  static Terminal of(Runnable begin, Consumer<Node> accept, Supplier<@Nullable Node> result) {
    return new Terminal(begin, accept, result, null);
  }
}
