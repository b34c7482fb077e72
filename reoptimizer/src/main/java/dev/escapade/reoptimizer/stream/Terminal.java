package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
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
 * @param drain prepares, after {@code begin}, to take all the elements of a stream in place of one
 */
record Terminal(
    Runnable begin,
    Consumer<Node> accept,
    Supplier<@Nullable Node> result,
    @Nullable Variable wanted,
    Supplier<Consumer<Node>> drain) {
  static final Supplier<Consumer<Node>> NO_DRAIN =
      () -> {
        throw new Refusal("this end after flatMap is not modelled");
      };

  static Terminal of(Runnable begin, Consumer<Node> accept, Supplier<@Nullable Node> result) {
    return new Terminal(begin, accept, result, null, NO_DRAIN);
  }

  Terminal draining(Supplier<Consumer<Node>> other) {
    return new Terminal(begin, accept, result, wanted, other);
  }
}
