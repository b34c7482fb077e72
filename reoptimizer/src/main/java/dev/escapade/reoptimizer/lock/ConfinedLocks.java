package dev.escapade.reoptimizer.lock;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.analysis.types.Confinement;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Drops the locks of objects that stay real, but that {@link Confinement} proves to be the frame's
 * own: one that a callee made and returned, say, or one in a field of such an object.
 *
 * <p>The lock is skipped only if a guard, tested at that very point, says that the analysed classes
 * are unchanged. Switches go off before a change takes effect, so all that the frame has called so
 * far was the analysed code, and no other thread has the object. From there to the unlock, the
 * {@link Region} takes the lock after all before the object can get out of the frame's sight. So no
 * other code ever sees it unlocked, whatever is redefined meanwhile.
 */
public final class ConfinedLocks {
  private static final Confinement.Extensions EXTENSIONS =
      new Confinement.Extensions() {
        @Override
        public boolean onlyLooks(Op op) {
          return op instanceof Synthetic.IsExact
              || op instanceof Synthetic.IsLambda
              || op instanceof Synthetic.IsVirtual
              || op instanceof Synthetic.IsStoredLambda
              || op instanceof Synthetic.Probe
              || op instanceof Synthetic.Freeze;
        }

        @Override
        public Confinement.@Nullable Made makes(Op op) {
          return op instanceof Synthetic.Allocate blank
              ? new Confinement.Made(blank.type(), List.of())
              : op instanceof Synthetic.Materialize filled
                  ? new Confinement.Made(filled.type(), filled.fields())
                  : null;
        }
      };

  private final List<Region> regions = new ArrayList<>();
  private final Set<Assumption> assumptions = new LinkedHashSet<>();

  private ConfinedLocks(Attempt attempt) {
    Graph graph = attempt.graph();
    List<Node> enters =
        graph.nodes().stream()
            .filter(
                node -> node.op() instanceof Op.MonitorEnter && mayBeOwn(attempt, node.input(0)))
            .toList();
    Confinement proof = enters.isEmpty() ? null : prove(attempt);
    if (proof == null) {
      return;
    }

    ColdBlocks cold = new ColdBlocks(graph);
    Set<Node> inner = new HashSet<>();
    for (Node enter : enters) {
      if (!inner.contains(enter) && proof.isConfined(enter.input(0))) {
        Region region = new Region(enter, proof, graph, cold);
        if (region.pays()) {
          regions.add(region);
          inner.addAll(region.reentries());
        }
      }
    }
    if (!regions.isEmpty()) {
      proof
          .sources()
          .forEach(each -> Assumption.collect(each.context().loader(), each.type(), assumptions));
    }
  }

  /** A quick test of whether a value may be a real object that was made during the frame. */
  public static boolean mayBeOwn(Attempt attempt, Node value) {
    if (attempt.pursues(value)) {
      return false;
    }
    Node holder = Declared.holder(value);
    return holder.isCall()
        || holder.isPhi()
        || holder.op() instanceof Op.NewArray
        || EXTENSIONS.makes(holder.op()) != null;
  }

  /** What is confined in the graph as it stands, or null if nothing may be built on that. */
  public static @Nullable Confinement prove(Attempt attempt) {
    Settings settings = attempt.settings();
    if (!settings.enabled("locks") || !settings.enabled("inference") || !attempt.mayRetakeLocks()) {
      return null;
    }
    // A variant is generated later, and no loader knows its class by name.
    return new Confinement(
        attempt.graph(),
        attempt.knowledge().templates(),
        EXTENSIONS,
        type -> settings.inlinable().test(type) && !type.name().contains(Link.Variant.MARK));
  }

  /** The objects that are likely to lose a lock. */
  public static List<Position> sites(Attempt attempt) {
    return new ConfinedLocks(attempt)
        .regions.stream().map(region -> region.object().position()).toList();
  }

  /** Records the locks that {@link #drop} will find. */
  public static void announce(Attempt attempt) {
    for (Region region : new ConfinedLocks(attempt).regions) {
      Escape escape = region.firstEscape();
      attempt.elided(region.enter(), region.object(), escape);
      region.reentries().forEach(inner -> attempt.elided(inner, region.object(), escape));
    }
  }

  /** Comes after the last pruning of guards, since these guards must stay where they are. */
  public static void drop(Attempt attempt) {
    ConfinedLocks locks = new ConfinedLocks(attempt);
    if (!locks.regions.isEmpty()) {
      locks.regions.forEach(region -> region.mark(attempt.graph()));
      locks.regions.forEach(region -> region.skipLock(attempt.graph(), locks.assumptions));
      Variables.resolve(attempt.graph());
    }
  }

  static boolean onlyLooks(Op op) {
    return EXTENSIONS.onlyLooks(op);
  }
}
