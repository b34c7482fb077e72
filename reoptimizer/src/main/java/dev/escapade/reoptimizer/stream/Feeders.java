package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Finds the calls behind which a pipeline begins. Once they are inlined, it can become a loop. */
public final class Feeders {
  private Feeders() {}

  /**
   * Those {@code open} calls that return the stream of a pipeline, or an inner stream of its {@code
   * flatMap}.
   */
  public static Set<Node> of(Attempt attempt, Predicate<Node> open) {
    if (!attempt.settings().enabled("streams")) {
      return Set.of();
    }
    Predicate<Node> wanted =
        call -> isUnknown(call) && open.test(call) && attempt.mayInlineForResult(call.position());
    Set<Node> feeders = new LinkedHashSet<>();
    List<List<Node>> uses = null;
    for (Node node : attempt.graph().nodes()) {
      if (Spread.isEdge(node) && wanted.test(node.input(0))) {
        feeders.add(node.input(0));
      } else if (Pipeline.produced(node) != null && wanted.test(node)) {
        uses = uses == null ? attempt.graph().uses() : uses;
        Pipeline pipeline = Pipeline.from(node, uses);
        if (pipeline != null && LoopWriter.models(pipeline)) {
          feeders.add(node);
        }
      }
    }
    return feeders;
  }

  private static boolean isUnknown(Node call) {
    return call.op() instanceof Op.Invoke invoke
        && !invoke.member().owner().startsWith("java/util/stream/");
  }

  /** Whether a method has one result, which may be the beginning of a loop. */
  public static boolean mayBegin(Graph callee) {
    List<Node> results = callee.results();
    return results.size() == 1
        && results.get(0).op() instanceof Op.Invoke call
        && !call.member().owner().equals("java/util/stream/StreamSupport");
  }
}
