package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.scalar.ScalarReplacement;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Replaces, in the middle of inlining, the objects that no further inlining concerns. Their code
 * then often folds to a fraction of its size, which leaves room for other objects.
 */
final class FinishedObjects {
  private FinishedObjects() {}

  /** Spares the objects that are alive at a call which waits to be inlined. */
  static void replace(Attempt attempt, Flow flow, List<Node> waiting) {
    Graph graph = attempt.graph();
    List<Node> nodes = graph.nodes();
    Set<Node> finished = new LinkedHashSet<>();
    nodes.stream()
        .filter(node -> node.op() instanceof Synthetic.Allocate && attempt.pursues(node))
        .forEach(finished::add);
    Set<Node> busy = new HashSet<>();
    waiting.forEach(call -> call.inputs().forEach(input -> hold(flow, input, busy)));
    for (Node node : nodes) {
      if (attempt.pursues(node) && !finished.contains(node)) {
        // It is replaced later, and until then whatever it holds would seem to escape.
        flow.held(node).forEach(held -> hold(flow, held, busy));
      }
    }
    finished.removeAll(busy);
    ScalarReplacement.replaceEarly(attempt, finished);
  }

  private static void hold(Flow flow, Node value, Set<Node> busy) {
    for (Node object : flow.objects(value)) {
      if (busy.add(object)) {
        flow.held(object).forEach(held -> hold(flow, held, busy));
      }
    }
  }
}
