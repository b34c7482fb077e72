package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Asks a profile about calls: which receivers they have, and whether they run at all. */
final class Probes {
  /**
   * A smaller callee is inlined without asking whether it runs, unless a branch leads straight to
   * it.
   */
  private static final int MIN_PROBED_SIZE = 12;

  /** Below this much code, it is not worth a round of probing to learn which calls run. */
  private static final int SMALL_GROWTH = 150;

  private static final int LARGE_METHOD = 90;
  private static final int LARGE_CALLEE = 25;

  private final Attempt attempt;
  private final Graph graph;
  private final Profile profile;
  private final boolean isLarge;
  private final Speculation speculation;
  private boolean askedAboutAll;
  private final Set<Map.Entry<Node, String>> asked = new HashSet<>();
  private int doubtful;
  private boolean obstacles;

  Probes(Attempt attempt) {
    this.attempt = attempt;
    this.graph = attempt.graph();
    this.profile = attempt.profile();
    this.isLarge = graph.size() > LARGE_METHOD;
    this.speculation = new Speculation(profile, at -> seen(at) != null);
  }

  void askForReceivers(Node call) {
    if (call.position().caller() == null) {
      // The answer would only lead to the next question.
      askAboutAll();
    }
    ask(call, call.position().key(), call.input(0));
  }

  private void ask(Node call, String key, Node subject) {
    if (asked.add(Map.entry(call, key))) {
      graph.insertBefore(call, new Synthetic.Probe(key), Kind.VOID, List.of(subject));
    }
  }

  /** Asks whether a call runs that is about to bring in this many operations. */
  void beforeInlining(Node call, int size) {
    if (profile.probing()
        && (size >= MIN_PROBED_SIZE || (call.position().caller() != null && isArm(call)))) {
      doubtful += seen(call) == null ? size : 0;
      askWhetherItRuns(call);
    }
  }

  /** Whether a branch of its own method leads straight to a call. */
  private static boolean isArm(Node call) {
    return isArm(Objects.requireNonNull(call.resume()));
  }

  private static boolean isArm(Resume call) {
    Block block = call.call().block();
    return block.predecessors().size() == 1
        && !(block.predecessors().get(0).terminator().op() instanceof Op.Try);
  }

  /**
   * Asks whether a call runs that keeps an object real. If it is only one arm, the answer may free
   * the object.
   */
  void askAboutObstacle(Node call) {
    boolean avoidable = false;
    for (Resume at = call.resume();
        at != null && at.frame().caller() != null;
        at = at.frame().caller()) {
      avoidable |= isArm(at);
    }
    obstacles |= avoidable && profile.probing() && seen(call) == null;
    askWhetherItRuns(call);
  }

  private void askWhetherItRuns(Node call) {
    if (profile.probing() && seen(call) == null) {
      ask(call, reachKey(call.position()), graph.constant(""));
    }
  }

  /**
   * Asks about a call before anything is inlined there, and says whether it did. Much of a large
   * method never runs, and a round of probing costs less than exploring it.
   */
  boolean goFirst(Node call) {
    if (!profile.probing() || seen(call) != null) {
      return false;
    } else if (call.position().caller() == null
        && (isLarge || (isArm(call) && size(call) > LARGE_CALLEE))) {
      askAboutAll();
      return true;
    } else if ((attempt.growth() > 2 * SMALL_GROWTH && isArm(call) && size(call) > LARGE_CALLEE)
        || !speculation.admits(call, size(call))) {
      askWhetherItRuns(call);
      doubtful += SMALL_GROWTH;
      return true;
    }
    return false;
  }

  private int size(Node call) {
    Member member = Declared.member(call);
    MethodInfo method = member == null ? null : member.method();
    Graph code = method == null ? null : attempt.knowledge().graphs().find(method);
    return code == null ? 0 : code.size();
  }

  private void askAboutAll() {
    if (!askedAboutAll) {
      askedAboutAll = true;
      for (Node call : graph.nodes()) {
        if (call.isCall() && call.position().caller() == null && seen(call) == null) {
          if (Inliner.isVirtual(call)) {
            askForReceivers(call);
          } else {
            askWhetherItRuns(call);
          }
        }
      }
    }
  }

  /** Whether nothing that matters has been asked so far. */
  boolean isSilent() {
    return !askedAboutAll
        && doubtful < SMALL_GROWTH
        && asked.stream().allMatch(question -> new Synthetic.Probe(question.getValue()).isReach());
  }

  boolean neverRan(Node call) {
    Profile.Receivers seen = profile.isHot() ? seen(call) : null;
    return seen != null && seen.complete() && seen.classes().isEmpty() && seen.lambdas().isEmpty();
  }

  /** Drops the questions, if none is about receivers and little depends on the others. */
  void dropIdle() {
    List<Node> probes =
        graph.nodes().stream().filter(node -> node.op() instanceof Synthetic.Probe).toList();
    if (!askedAboutAll
        && !obstacles
        && Math.min(doubtful, attempt.growth()) < SMALL_GROWTH
        && probes.stream().allMatch(probe -> probe.input(0).isConstant())) {
      probes.forEach(Node::remove);
      graph.clean();
    }
  }

  /** If there is a round of probes anyway, lets it also settle the branches that come up later. */
  void askAhead() {
    List<Node> nodes = graph.nodes();
    if (nodes.stream().anyMatch(node -> node.op() instanceof Synthetic.Probe)) {
      ColdBlocks cold = graph.flow().cold();
      for (Node call : nodes) {
        if (call.isCall() && !cold.isCold(call.block()) && speculation.isInDoubt(call)) {
          askWhetherItRuns(call);
        }
      }
    }
  }

  private Profile.@Nullable Receivers seen(Node call) {
    return seen(call.position());
  }

  private Profile.@Nullable Receivers seen(Position call) {
    Profile.Receivers seen = profile.receivers(reachKey(call));
    return seen != null ? seen : profile.receivers(call.key());
  }

  private static String reachKey(Position call) {
    return new Synthetic.Probe(call.key()).reach().site();
  }
}
