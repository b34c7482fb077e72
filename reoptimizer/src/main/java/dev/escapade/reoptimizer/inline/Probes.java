package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Asks a profile about calls: which receivers they have, and whether they run at all. */
final class Probes {
  /** A smaller callee is inlined without asking whether it runs. */
  private static final int MIN_PROBED_SIZE = 12;

  /** Below this much growth, it is not worth a round of probing to learn which calls run. */
  private static final int SMALL_GROWTH = 150;

  private final Attempt attempt;
  private final Graph graph;
  private final Profile profile;

  Probes(Attempt attempt) {
    this.attempt = attempt;
    this.graph = attempt.graph();
    this.profile = attempt.profile();
  }

  void askForReceivers(Node call) {
    graph.insertBefore(
        call, new Synthetic.Probe(call.position().key()), Kind.VOID, List.of(call.input(0)));
  }

  /** Asks whether a call runs that is about to bring in this many operations. */
  void beforeInlining(Node call, int size) {
    if (size >= MIN_PROBED_SIZE) {
      askWhetherItRuns(call);
    }
  }

  void askWhetherItRuns(Node call) {
    if (profile.probing() && seen(call) == null) {
      graph.insertBefore(
          call, new Synthetic.Probe(reachKey(call)), Kind.VOID, List.of(graph.constant("")));
    }
  }

  boolean neverRan(Node call) {
    Profile.Receivers seen = profile.isHot() ? seen(call) : null;
    return seen != null && seen.complete() && seen.classes().isEmpty() && seen.lambdas().isEmpty();
  }

  /** Drops the questions, if none is about receivers and little depends on the others. */
  void dropIdle() {
    List<Node> probes =
        graph.nodes().stream().filter(node -> node.op() instanceof Synthetic.Probe).toList();
    if (attempt.growth() < SMALL_GROWTH
        && probes.stream().allMatch(probe -> probe.input(0).isConstant())) {
      probes.forEach(Node::remove);
      graph.clean();
    }
  }

  private Profile.@Nullable Receivers seen(Node call) {
    Profile.Receivers seen = profile.receivers(reachKey(call));
    return seen != null ? seen : profile.receivers(call.position().key());
  }

  private static String reachKey(Node call) {
    return call.position().key() + "!";
  }
}
