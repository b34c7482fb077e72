package dev.escapade.reoptimizer;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.escape.LocalEscapes;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.shape.ArrayShape;
import dev.escapade.reoptimizer.shape.InstanceShape;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Puts together the decisions about a method: those of the passes, and a reason for all the rest.
 */
final class Verdicts {
  private Verdicts() {}

  /**
   * Decides every allocation and lock that is written in the method or was reached by inlining.
   *
   * @param refusal why the attempt's result is not used, or null if it is
   */
  static List<Decision> of(
      Graph original, Attempt attempt, Lessons lessons, @Nullable String refusal) {
    Map<Position, Decision> allocations = new LinkedHashMap<>(lessons.abandoned);
    Map<Position, Decision> locks = new LinkedHashMap<>();
    if (refusal == null) {
      attempt.removals().forEach(decision -> allocations.put(decision.position(), decision));
      attempt.elisions().forEach(decision -> locks.put(decision.position(), decision));
    }
    LocalEscapes escapes = new LocalEscapes(original);
    for (Node node : original.nodes()) {
      if (Declared.allocates(node) && !allocations.containsKey(node.position())) {
        Escape why = whyKept(attempt, escapes, node, refusal);
        allocations.put(
            node.position(),
            attempt.decision(
                Decision.Subject.ALLOCATION, node.position(), node, Decision.Verdict.KEPT, why));
      } else if (node.op() instanceof Op.MonitorEnter && !locks.containsKey(node.position())) {
        Decision object =
            node.input(0).isConstant() ? null : allocations.get(node.input(0).position());
        Escape why =
            object != null && Declared.allocates(node.input(0))
                ? new Escape(object.reason(), object.chain())
                : Escape.at(node, "other threads may have the object");
        locks.put(
            node.position(),
            attempt.decision(
                Decision.Subject.LOCK, node.position(), node.input(0), Decision.Verdict.KEPT, why));
      }
    }
    List<Decision> all = new ArrayList<>(allocations.values());
    all.addAll(locks.values());
    all.sort(Comparator.comparingInt(decision -> decision.position().outermost().index() & 0xFFFF));
    return List.copyOf(all);
  }

  private static Escape whyKept(
      Attempt attempt, LocalEscapes escapes, Node site, @Nullable String refusal) {
    Escape escape = attempt.knowledge().escapes().ofValue(escapes, site);
    if (attempt.shapes().of(site) != null) {
      return refusal != null
          ? Escape.at(site, refusal)
          : escape != null ? escape : Escape.at(site, "it is never reached");
    }
    return escape != null ? escape : Escape.at(site, "it does not escape, but " + obstacle(site));
  }

  private static String obstacle(Node site) {
    if (site.op() instanceof Op.Construct construct) {
      ClassInfo type = construct.constructor().ownerType().resolve();
      return type == null
          ? "its class was not found"
          : Objects.requireNonNullElse(InstanceShape.obstacle(type), "the pass is disabled");
    }
    return site.op() instanceof Op.NewArray
        ? "only arrays of a constant length up to "
            + ArrayShape.MAX_LENGTH
            + ", or "
            + ArrayShape.MAX_BYTES
            + " for bytes, are replaced"
        : "objects of its kind are not replaced";
  }
}
