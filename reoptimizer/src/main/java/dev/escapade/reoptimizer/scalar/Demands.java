package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What the rest of the method still asks of each of a web's values. It is liveness in several
 * grades, and tells when a virtual object may go on under two names.
 */
final class Demands {
  private static final int LIVE = 1;
  private static final int READS_STATE = 2;
  private static final int IDENTITY = 4;
  private static final int CHANGES = 8;
  private static final int ESCAPES = LIVE | READS_STATE | IDENTITY | CHANGES;

  /** The object is changed, locked or handed over while it is virtual. */
  private static final int IN_PLACE = 16;

  private static final int EVERYTHING = ESCAPES | IN_PLACE;

  /** How a virtual object can go on under several names, from the cheapest way to the dearest. */
  enum Sharing {
    /** As copies that nothing can tell apart. */
    COPIES,
    /** As {@link Twins}. */
    TWINS,
    /** Only as a real object. */
    REAL
  }

  private final Map<Block, Map<Node, Integer>> atStart = new HashMap<>();
  private final Map<Node, Integer> overall = new HashMap<>();

  Demands(Graph graph, Web web) {
    List<Node> users = graph.nodes().stream().filter(web::isUsedBy).toList();
    for (boolean changed = true; changed; ) {
      changed = false;
      for (Node user : users) {
        for (int i = 0; i < user.inputs().size(); i++) {
          Node value = user.input(i);
          if (web.contains(value)) {
            int demand = user.isPhi() ? LIVE | overall.getOrDefault(user, 0) : of(web, user, i);
            int known = overall.getOrDefault(value, 0);
            changed |= value.isPhi() && (demand & ~known) != 0;
            overall.put(value, known | demand);
            spread(value, demand, user.isPhi() ? user.block().predecessors().get(i) : user.block());
          }
        }
      }
    }
  }

  private static int of(Web web, Node user, int input) {
    if (user.op() instanceof Op.Deoptimize) {
      // Optimised code ends here, so no other copy can see what happens to this one later.
      return LIVE | READS_STATE | IDENTITY;
    } else if (user.op() instanceof Op.MonitorEnter
        || user.op() instanceof Op.MonitorExit
        || user.op() instanceof Synthetic.Release) {
      return EVERYTHING;
    }
    int demand = LIVE;
    for (Shape shape : web.shapes()) {
      Action action = Shapes.action(shape, user, input);
      if (action.equals(Action.COMPARE)) {
        // A value from elsewhere can be this object only if a copy has escaped.
        Node other = user.input(1 - input);
        demand |= other.isNull() ? 0 : web.contains(other) ? IDENTITY : READS_STATE;
      } else if (action instanceof Action.Load load) {
        demand |= shape.isFrozen(load.slot()) ? 0 : READS_STATE;
      } else if ((user.op() instanceof Op.Field || user.op() instanceof Op.ArrayLoad)
          && user.kind() != Kind.VOID) {
        demand |= READS_STATE;
      } else if (action.equals(Action.ESCAPE)) {
        demand |= ESCAPES;
      } else if (!(action instanceof Action.Constant
          || action instanceof Action.OwnClass
          || action.equals(Action.IGNORE)
          || action.equals(Action.FAIL))) {
        demand |= EVERYTHING;
      }
    }
    return demand;
  }

  private void spread(Node value, int demand, Block from) {
    Deque<Block> work = new ArrayDeque<>(List.of(from));
    while (!work.isEmpty()) {
      Block block = work.remove();
      int known = at(value, block);
      if (!block.equals(value.block()) && (demand & ~known) != 0) {
        atStart.computeIfAbsent(block, key -> new HashMap<>()).put(value, known | demand);
        work.addAll(block.predecessors());
      }
    }
  }

  private int at(Node value, Block block) {
    return atStart.getOrDefault(block, Map.of()).getOrDefault(value, 0);
  }

  boolean isLive(Node value, Block block) {
    return at(value, block) != 0;
  }

  /** How a value can go into these phis of a block, and live on there too if it needs to. */
  Sharing sharing(Node value, List<Node> phis, Block block) {
    int earlier = at(value, block);
    boolean shows = false;
    for (Node phi : phis) {
      int own = overall.getOrDefault(phi, 0);
      shows |= disturbs(earlier, own) || disturbs(own, earlier);
      earlier |= own;
    }
    return !shows ? Sharing.COPIES : (earlier & IN_PLACE) == 0 ? Sharing.TWINS : Sharing.REAL;
  }

  private static boolean disturbs(int one, int other) {
    return ((one & CHANGES) != 0 && (other & READS_STATE) != 0) || (one & other & IDENTITY) != 0;
  }
}
