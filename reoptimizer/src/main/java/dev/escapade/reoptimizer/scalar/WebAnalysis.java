package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.InstanceShape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Finds the {@link States} of a web's values at every use, and the locks that are held on them. */
final class WebAnalysis {
  private final Attempt attempt;
  private final Graph graph;
  private final Web web;
  private final Demands demands;
  private final Map<Block, Point> atStart = new HashMap<>();
  private final Map<Node, Point> before = new LinkedHashMap<>();
  private final Map<Block, List<Node>> involved = new HashMap<>();
  private final Set<Node> pinnedLocks = new HashSet<>();
  private boolean changed;
  private boolean hasTwins;

  /** The states of the values at one point, and the enter nodes of the locks held on them. */
  record Point(Map<Node, Integer> states, Twins twins, List<Node> locks) {
    Point(List<Node> locks) {
      this(new HashMap<>(), new Twins(), locks);
    }

    Point copy() {
      return new Point(new HashMap<>(states), twins.copy(), new ArrayList<>(locks));
    }

    int of(Node value) {
      return states.getOrDefault(value, 0);
    }

    void materialize(Node value, int which) {
      mayMaterialize(value, which);
      states.put(value, States.materialized(of(value), which));
    }

    /**
     * Notes that a value, and with it its twins, may have been allocated in the states {@code
     * which}.
     */
    void mayMaterialize(Node value, int which) {
      int moving = of(value) & which;
      for (Node twin : twins.of(value)) {
        states.put(twin, of(twin) | States.materialized(of(twin), moving));
      }
      states.put(value, of(value) | States.materialized(of(value), moving));
    }
  }

  WebAnalysis(Attempt attempt, Web web) {
    this.attempt = attempt;
    this.graph = attempt.graph();
    this.web = web;
    this.demands = new Demands(graph, web);
    solve();
    while (!attempt.mayRetakeLocks() && pinRetakenLocks()) {
      solve();
    }
  }

  /**
   * The nodes that use or make the web's values or pass them to phis, in order, with what holds
   * before.
   */
  Map<Node, Point> steps() {
    return before;
  }

  boolean isReached(Block block) {
    return atStart.containsKey(block);
  }

  boolean isLive(Node value, Block block) {
    return demands.isLive(value, block);
  }

  Action action(int shape, Node user, int input) {
    if (user.op() instanceof Synthetic.Release release) {
      return web.shapes().get(shape) instanceof InstanceShape object
              && object.info().same(release.type())
              && isLastUse(user)
          ? Action.IGNORE
          : Action.ESCAPE;
    }
    boolean pinned =
        user.op() instanceof Op.MonitorEnter
            && (pinnedLocks.contains(user) || !attempt.settings().enabled("locks"));
    return pinned ? Action.ESCAPE : Shapes.action(web.shapes().get(shape), user, input);
  }

  private boolean isLastUse(Node user) {
    Node value = user.input(0);
    Block block = user.block();
    List<Node> nodes = block.all();
    return nodes.subList(nodes.indexOf(user) + 1, nodes.size()).stream()
            .noneMatch(later -> later.inputs().contains(value))
        && block.successors().stream().noneMatch(next -> isLive(value, next))
        && receivers(block, value).isEmpty();
  }

  /** The states in which an input meets an action that {@code test} accepts. */
  int statesWhere(Node user, int input, Predicate<Action> test) {
    int states = 0;
    for (int shape = 0; shape < web.shapes().size(); shape++) {
      states |= test.test(action(shape, user, input)) ? States.either(shape) : 0;
    }
    return states;
  }

  /** The web's phis that an edge sets, each with its input. */
  Map<Node, Node> moves(Block from) {
    if (!(from.terminator().op() instanceof Op.Goto) || from.successor(0).phis().isEmpty()) {
      return Map.of();
    }
    Map<Node, Node> moves = new LinkedHashMap<>();
    Block to = from.successor(0);
    for (Node phi : to.phis()) {
      if (web.contains(phi)) {
        moves.put(phi, phi.input(to.predecessors().indexOf(from)));
      }
    }
    return moves;
  }

  /** The phis that an edge gives a value to. */
  List<Node> receivers(Block from, Node value) {
    List<Node> phis = new ArrayList<>();
    moves(from)
        .forEach(
            (phi, input) -> {
              if (input.equals(value)) {
                phis.add(phi);
              }
            });
    return phis;
  }

  /**
   * The values that would have two names after an edge in a way that shows, and so must be real.
   */
  Set<Node> shared(Block from) {
    return passed(from, Demands.Sharing.REAL);
  }

  /** Whether any of the web's objects goes on as {@link Twins}. */
  boolean hasTwins() {
    return hasTwins;
  }

  private Set<Node> passed(Block from, Demands.Sharing how) {
    Set<Node> shared = new LinkedHashSet<>(moves(from).values());
    shared.removeIf(
        value ->
            !web.contains(value)
                || demands.sharing(value, receivers(from, value), from.successor(0)) != how);
    return shared;
  }

  /** The states of a value in which a block can take one of its edges. */
  int statesTaking(Block block, int edge, Node value) {
    Node end = block.terminator();
    if (!(end.op() instanceof Op.If test)) {
      return -1;
    }
    Condition condition = edge == 0 ? test.condition() : test.condition().negated();
    Node left = end.input(0);
    Integer right = end.input(1).intValue();
    if (left.equals(value) && end.input(1).isNull()) {
      return condition == Condition.EQ ? States.FOREIGN : -1;
    } else if (right == null
        || left.inputs().isEmpty()
        || left.isPhi()
        || !left.input(0).equals(value)) {
      return -1;
    }
    if (left.op() instanceof Synthetic.IsVirtual) {
      int virtual = States.onlyVirtual(statesWhere(left, 0, new Action.Constant(1)::equals));
      return (condition.holds(1, right) ? virtual : 0) | (condition.holds(0, right) ? ~virtual : 0);
    }
    int excluded =
        statesWhere(
            left,
            0,
            action ->
                action instanceof Action.Constant known && !condition.holds(known.value(), right));
    return ~(excluded
        | (left.op() instanceof Synthetic.IsLambda && !condition.holds(0, right)
            ? States.FOREIGN
            : 0));
  }

  private void solve() {
    atStart.clear();
    atStart.put(graph.entry(), new Point(new ArrayList<>()));
    do {
      changed = false;
      before.clear();
      for (Block block : graph.blocks()) {
        visit(block);
      }
    } while (changed);
  }

  private void visit(Block block) {
    Point start = atStart.get(block);
    Point point = start == null ? new Point(new ArrayList<>()) : start.copy();
    for (Node node : involved.computeIfAbsent(block, this::findInvolved)) {
      before.put(node, point.copy());
      transfer(node, point);
    }
    for (int edge = 0; start != null && edge < block.successors().size(); edge++) {
      follow(block, edge, edge == block.successors().size() - 1 ? point : point.copy());
    }
  }

  private List<Node> findInvolved(Block block) {
    List<Node> nodes = block.all();
    nodes.removeIf(
        node ->
            node.isPhi()
                || !(web.contains(node)
                    || web.isUsedBy(node)
                    || (node.op() instanceof Op.Goto && !moves(block).isEmpty())));
    return nodes;
  }

  private void transfer(Node node, Point point) {
    for (int i = 0; i < node.inputs().size(); i++) {
      Node value = node.input(i);
      if (web.contains(value)) {
        point.materialize(value, statesWhere(node, i, Action.ESCAPE::equals));
      }
    }
    if (node.op() instanceof Op.MonitorEnter) {
      point.locks.add(node);
    } else if (node.op() instanceof Op.MonitorExit exit) {
      point.locks.removeIf(enter -> ((Op.MonitorEnter) enter.op()).depth() == exit.depth());
    } else if (node.op() instanceof Op.Goto) {
      shared(node.block()).forEach(value -> point.materialize(value, -1));
      Set<Node> doubled = passed(node.block(), Demands.Sharing.TWINS);
      hasTwins |= !doubled.isEmpty();
      point.twins.move(moves(node.block()), doubled);
      Point old = point.copy();
      moves(node.block())
          .forEach(
              (phi, input) ->
                  point.states.put(phi, web.contains(input) ? old.of(input) : States.FOREIGN));
    }
    Integer shape = web.sites().get(node);
    if (shape != null) {
      point.states.put(node, States.virtual(shape));
      point.twins.forget(node);
    }
  }

  private void follow(Block block, int edge, Point point) {
    Block successor = block.successor(edge);
    if (successor.isLanding()) {
      // An operation that fails does so on the real object.
      Node thrower = block.nodes().get(block.nodes().size() - 1);
      if (!thrower.inputs().isEmpty() && web.contains(thrower.input(0))) {
        Node value = thrower.input(0);
        int failing =
            statesWhere(
                thrower,
                0,
                action -> action.equals(Action.FAIL) || action instanceof Action.Element);
        point.mayMaterialize(value, failing);
      }
    }
    for (Map.Entry<Node, Integer> entry : point.states.entrySet()) {
      int states = entry.getValue() & statesTaking(block, edge, entry.getKey());
      if (states == 0 && entry.getValue() != 0) {
        return;
      }
      entry.setValue(states);
    }
    Point known = atStart.get(successor);
    if (known == null) {
      known = new Point(point.locks);
      atStart.put(successor, known);
      changed = true;
    }
    Predicate<Node> arrives =
        value -> isLive(value, successor) || (value.isPhi() && value.block().equals(successor));
    changed |= known.twins.addAll(point.twins, arrives);
    for (Node value : web.values()) {
      if ((point.of(value) & ~known.of(value)) != 0 && arrives.test(value)) {
        known.states.put(value, known.of(value) | point.of(value));
        changed = true;
      }
    }
  }

  /** Makes each lock real from its start whose object could be allocated while it is held. */
  private boolean pinRetakenLocks() {
    int known = pinnedLocks.size();
    before.forEach(
        (node, point) -> {
          for (Node enter : point.locks) {
            Node value = enter.input(0);
            int allocating =
                node.op() instanceof Op.Goto && shared(node.block()).contains(value) ? -1 : 0;
            for (int i = 0; i < node.inputs().size(); i++) {
              allocating |=
                  node.input(i).equals(value)
                      ? statesWhere(
                          node,
                          i,
                          a ->
                              a.equals(Action.ESCAPE)
                                  || a.equals(Action.FAIL)
                                  || a instanceof Action.Element)
                      : 0;
            }
            if (States.onlyVirtual(point.of(value) & allocating) != 0) {
              pinnedLocks.add(enter);
            }
          }
        });
    return pinnedLocks.size() > known;
  }
}
