package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.shape.Shape;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What each pursued object is worth in one round, as a part of the samples that pass through the
 * method. An object counts together with those that it holds, and is worth no less than its holder.
 *
 * <p>The heavy objects draw on the budget first. All at once, each might be inlined halfway, which
 * removes nothing.
 */
final class Interest {
  static final double LEAST_SAMPLED = 0.001;

  /** The least worth that is admitted in each wave. */
  static final List<Double> WAVES = List.of(0.2, 0.05, LEAST_SAMPLED, Double.MIN_VALUE);

  /** The operations that may be inlined for a light object: a few, and more for its worth. */
  private static final int LEAST_COST = 70;

  private static final int COST_OF_ALL = 8000;

  /**
   * Samples of a regular loop can miss an object for good, so those beside a sampled one count too.
   */
  private static final double UNSAMPLED = 1e-9;

  private static final double LEAST_TOTAL = 1e-3;

  private final Attempt attempt;
  private final Focus focus;
  private final Flow flow;
  private final Predicate<Node> locked;
  private final double least;
  private final double all;
  private final Map<Node, Double> worth = new HashMap<>();

  /** Removing these gains nothing new, but the copy of a callee must not bring them back. */
  private final Set<Node> settled = new HashSet<>();

  /**
   * The JIT may have removed these, and will not once they reach inlined code or a way out of it.
   */
  private final Set<Node> exposed = new HashSet<>();

  private double deferred;

  Interest(Attempt attempt, Flow flow, double least, Predicate<Node> locked) {
    this.attempt = attempt;
    this.focus = attempt.profile().focus();
    this.flow = flow;
    this.least = least;
    this.locked = locked;
    this.all = Math.max(LEAST_TOTAL, focus.share(attempt.graph().method()));
    if (!focus.isEmpty()) {
      List<Node> objects = attempt.graph().nodes().stream().filter(attempt::pursues).toList();
      for (Node node : attempt.graph().nodes()) {
        if (node.position().caller() != null || node.op() instanceof Op.Deoptimize) {
          node.inputs().forEach(input -> exposed.addAll(flow.objects(input)));
        }
      }
      objects.forEach(this::weigh);
      objects.forEach(this::bequeath);
    }
  }

  private double weigh(Node object) {
    Double known = worth.putIfAbsent(object, 0.0);
    if (known != null) {
      return known;
    }
    Shape shape = Objects.requireNonNull(attempt.shapes().of(object));
    String type = shape instanceof LambdaShape ? Focus.LAMBDA : shape.type().toString();
    double own = 0;
    if (focus.isSettled(object.position(), type)) {
      settled.add(object);
    } else {
      own =
          Math.max(
              focus.share(object.position(), type),
              exposed.contains(object) ? UNSAMPLED : floor(object));
      own += object.op() instanceof Op.Construct ? below(object) : 0;
    }
    double sum = locked.test(object) ? 1 : own / all + held(object).mapToDouble(this::weigh).sum();
    worth.put(object, sum);
    return sum;
  }

  private void bequeath(Node holder) {
    for (Node object : held(holder).toList()) {
      if (worth(object) < worth(holder)) {
        worth.put(object, worth(holder));
        bequeath(object);
      }
    }
  }

  private Stream<Node> held(Node holder) {
    return flow.held(holder).distinct().filter(attempt::pursues);
  }

  private double worth(Node object) {
    return worth.getOrDefault(object, 0.0);
  }

  /** The wave in which something that has had to wait gets its turn, or -1 if that is of no use. */
  int nextWave() {
    int wave = (int) WAVES.stream().filter(limit -> limit > deferred).count();
    // The last wave only rounds off what the others have gained.
    boolean idle =
        wave == WAVES.size() - 1
            && worth.values().stream().noneMatch(value -> value >= WAVES.get(wave - 1));
    return deferred == 0 || idle ? -1 : wave;
  }

  /** Whether it is the turn of an object. */
  boolean wants(Node object) {
    return focus.isEmpty()
        || settled.contains(object)
        || admits(Math.max(worth(object), borrowed(object)));
  }

  /** Whether it is the turn of the objects that a call may make. */
  boolean wantsWhatIsMadeBy(Node call) {
    return focus.isEmpty()
        || admits(Math.max(Math.max(below(call), floor(call)) / all, borrowed(call)));
  }

  /** Whether a sampled object is made during a call, and it is that object's turn. */
  boolean leadsToSample(Node call) {
    return admits(below(call) / all);
  }

  private boolean admits(double value) {
    deferred = Math.max(deferred, value < least ? value : 0);
    return value >= least;
  }

  /** Whether an object has been given all the code that it is worth. */
  boolean isSated(Node object, int growth) {
    return !focus.isEmpty()
        && !settled.contains(object)
        && worth(object) < WAVES.get(0)
        && attempt.cost(object) + growth
            > LEAST_COST + COST_OF_ALL * Math.max(worth(object), borrowed(object) / 8);
  }

  /**
   * The worth of its line, for an unsampled object that inlining has taken out of the JIT's hands.
   * A larger method leaves the JIT less room, so these go with the objects that they were inlined
   * for.
   */
  private double borrowed(Node node) {
    Position at = node.position();
    return (at.caller() != null || exposed.contains(node)) && !focus.passes(at)
        ? focus.share(at.outermost()) / all
        : 0;
  }

  /** A little, if a node is on a sampled line or has been inlined for the sake of one. */
  private double floor(Node node) {
    return node.position().caller() != null || focus.passes(node.position()) ? UNSAMPLED : 0;
  }

  /** The share of the samples that may be made during a call. */
  private double below(Node call) {
    MethodInfo target = Declared.target(call);
    if (target == null
        && call.op() instanceof Op.Invoke
        && attempt.shapes().of(call.input(0)) instanceof LambdaShape) {
      return all;
    }
    return Math.min(focus.share(call.position()), target == null ? 1 : focus.share(target));
  }
}
