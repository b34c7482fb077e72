package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.ArrayShape;
import dev.escapade.reoptimizer.shape.BoxShape;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/** Replaces every use of a web's values by code on their {@link Cells}. */
final class WebRewriter {
  private final Graph graph;
  private final Web web;
  private final WebAnalysis analysis;
  private final Cells cells;

  /** One node to rewrite, with all that must be asked before the graph starts to change. */
  private record Step(
      Node node,
      WebAnalysis.Point point,
      Map<Node, Node> moves,
      Set<Node> shared,
      List<Integer> escapes,
      List<Action> actions) {}

  WebRewriter(Graph graph, Web web, WebAnalysis analysis) {
    this.graph = graph;
    this.web = web;
    this.analysis = analysis;
    this.cells = new Cells(graph, web, analysis.hasTwins());
  }

  void run() {
    List<Step> steps = new ArrayList<>();
    analysis.steps().forEach((node, point) -> steps.add(step(node, point)));
    Map<Node, Integer> decided = new LinkedHashMap<>();
    for (Block block : graph.blocks()) {
      if (block.terminator().op() instanceof Op.If
          && analysis.isReached(block)
          && analysis.isReached(block.successor(0)) != analysis.isReached(block.successor(1))) {
        decided.put(block.terminator(), analysis.isReached(block.successor(0)) ? 0 : 1);
      }
    }
    for (Step step : steps) {
      if (!decided.containsKey(step.node)) {
        rewrite(step);
      }
    }
    decided.forEach((test, edge) -> graph.takeOnly(test.block(), edge));
    web.values().forEach(Node::remove);
    Variables.resolve(graph);
  }

  private Step step(Node node, WebAnalysis.Point point) {
    List<Integer> escapes = new ArrayList<>();
    for (int i = 0; i < node.inputs().size(); i++) {
      escapes.add(
          web.contains(node.input(i)) ? analysis.statesWhere(node, i, Action.ESCAPE::equals) : 0);
    }
    List<Action> actions = new ArrayList<>();
    for (int shape = 0;
        !node.inputs().isEmpty() && web.contains(node.input(0)) && shape < web.shapes().size();
        shape++) {
      actions.add(analysis.action(shape, node, 0));
    }
    boolean edge = node.op() instanceof Op.Goto;
    return new Step(
        node,
        point,
        edge ? analysis.moves(node.block()) : Map.of(),
        edge ? analysis.shared(node.block()) : Set.of(),
        escapes,
        actions);
  }

  private void rewrite(Step step) {
    Node node = step.node;
    if (node.op() instanceof Op.MonitorEnter
        && step.point.locks().stream().anyMatch(outer -> outer.input(0).equals(node.input(0)))) {
      // Whatever becomes of the object, the outer lock stands for both.
      node.remove();
      return;
    }
    Block head = node.block();
    Block rest = graph.splitBefore(node);
    Cursor code = new Cursor(graph, head, node.position(), null);
    for (int i = 0; i < node.inputs().size(); i++) {
      cells.materialize(code, node.input(i), step.escapes.get(i), step.point);
    }
    step.shared.forEach(value -> cells.materialize(code, value, -1, step.point));
    cells.move(code, step.moves, step.point);
    if (node.op() instanceof Op.If test) {
      compare(code, node, test.condition(), step.point);
      return;
    }
    List<Node> real =
        node.inputs().stream()
            .map(input -> web.contains(input) ? code.read(cells.reference(input)) : input)
            .toList();
    Integer made = web.sites().get(node);
    if (made != null) {
      // The site itself stays as it is, as the pattern for materialisations.
      cells.create(
          code, node, made, web.shapes().get(made).initial(node).isEmpty() ? List.of() : real);
    }
    code.jump(rest);
    if (made == null && !act(step, real)) {
      for (int i = 0; i < real.size(); i++) {
        node.inputs()
            .set(i, node.op() instanceof Op.MonitorExit ? graph.constant(null) : real.get(i));
      }
    }
  }

  /** The states of a shape in which its action replaces the node. */
  private int handled(Node node, Action action, int shape) {
    if (action.equals(Action.ESCAPE) || node.op() instanceof Op.MonitorExit) {
      return 0;
    }
    boolean known =
        (action instanceof Action.Constant && !(node.op() instanceof Synthetic.IsVirtual))
            || action instanceof Action.OwnClass
            || (action instanceof Action.Load load && web.shapes().get(shape).isFrozen(load.slot()))
            || (action.equals(Action.IGNORE)
                && (node.op() instanceof Op.CheckCast
                    || node.op() instanceof Op.NullCheck
                    || node.op() instanceof Synthetic.Probe));
    return known ? States.either(shape) : States.virtual(shape);
  }

  /** Replaces a node by what it does in each state of its first input, unless it stays as it is. */
  private boolean act(Step step, List<Node> real) {
    Node node = step.node;
    Node value = step.actions.isEmpty() ? null : node.input(0);
    int states = value == null ? 0 : step.point.of(value);
    List<Integer> shapes = new ArrayList<>();
    int left = states;
    for (int shape = 0; shape < step.actions.size(); shape++) {
      if ((states & handled(node, step.actions.get(shape), shape)) != 0) {
        shapes.add(shape);
        left &= ~handled(node, step.actions.get(shape), shape);
      }
    }
    // On the null reference of a virtual object a cast passes and a test fails, with no help.
    boolean isTest = node.op() instanceof Op.InstanceOf || node.op() instanceof Synthetic.IsExact;
    if (left != 0) {
      shapes.removeIf(
          shape ->
              step.actions
                  .get(shape)
                  .equals(
                      node.op() instanceof Op.CheckCast
                          ? Action.IGNORE
                          : isTest ? new Action.Constant(0) : Action.ESCAPE));
    }
    if (value == null || (shapes.isEmpty() && !(node.op() instanceof Op.MonitorEnter))) {
      return false;
    }
    if (node.op() instanceof Synthetic.Probe probe && left != 0) {
      // It will see only the foreign receivers, and none must not be taken to mean no calls.
      graph.insertBefore(node, probe.reach(), Kind.VOID, List.of(graph.constant("")));
    }
    boolean safe = !node.mayThrow();
    Cut cut = Cut.of(graph, node);
    for (int shape : shapes) {
      Action action = step.actions.get(shape);
      Block next = graph.newBlock();
      if (left != 0
          || !shapes.subList(shapes.indexOf(shape), shapes.size()).stream()
              .allMatch(
                  other ->
                      other == shape
                          || (isSameForAll(action) && step.actions.get(other).equals(action)))) {
        cells.require(cut, value, states, shape, handled(node, action, shape), next);
      }
      perform(cut, step, action, shape, real);
      cut.moveTo(next);
      states &= ~handled(node, action, shape);
    }
    cut.finish(original(cut, node, real, safe));
    return true;
  }

  private static boolean isSameForAll(Action action) {
    return action instanceof Action.Constant || action.equals(Action.IGNORE);
  }

  private Node original(Cut cut, Node node, List<Node> inputs, boolean safe) {
    if (node.op() instanceof Synthetic.IsLambda
        || node.op() instanceof Synthetic.IsVirtual
        || node.op() instanceof Synthetic.Capture) {
      return graph.zero(node.kind());
    }
    return safe
        ? cut.addSafe(node.op(), node.kind(), node.position(), inputs)
        : cut.add(node.op(), node.kind(), inputs);
  }

  private void perform(Cut cut, Step step, Action action, int shape, List<Node> real) {
    Node node = step.node;
    Node value = node.input(0);
    if (action instanceof Action.Constant constant) {
      cut.finish(graph.constant(constant.value()));
    } else if (action instanceof Action.OwnClass own) {
      cut.finish(
          cut.addSafe(new Op.ClassConstant(own.type()), Kind.REF, node.position(), List.of()));
    } else if (action instanceof Action.Load load) {
      cut.finish(cut.read(cells.slot(value, shape, load.slot())));
    } else if (action instanceof Action.Store store) {
      cells.store(cut, value, shape, store.slot(), real.get(real.size() - 1));
      cut.finish(null);
    } else if (action instanceof Action.Forward forward) {
      cut.finish(
          cut.add(
              node.op(),
              node.kind(),
              withFirst(cut.read(cells.slot(value, shape, forward.slot())), real)));
    } else if (action instanceof Action.Update update) {
      AtomicUpdate.perform(
          graph,
          cut,
          Objects.requireNonNull(Declared.member(node)).name(),
          real,
          cells.slot(value, shape, update.slot()));
    } else if (action.equals(Action.FENCE)) {
      for (int slot = 0; slot < web.shapes().get(shape).slots().size(); slot++) {
        Variable part = cells.slot(value, shape, slot);
        if (part.kind() == Kind.REF) {
          cut.add(node.op(), Kind.VOID, List.of(cut.read(part)));
        }
      }
      cut.finish(null);
    } else if (action instanceof Action.Element) {
      element(cut, step, shape, real);
    } else if (action.equals(Action.FAIL)) {
      fail(cut, step, shape, real);
    } else {
      cut.finish(node.op() instanceof Synthetic.Release ? graph.constant(null) : null);
    }
  }

  private void element(Cut cut, Step step, int shape, List<Node> real) {
    ArrayShape array = (ArrayShape) web.shapes().get(shape);
    boolean store = step.node.kind() == Kind.VOID;
    Block failing = graph.newBlock();
    if (store && array.checksStores()) {
      Block allowed = graph.newBlock();
      cut.require(Condition.NE, real.get(2), graph.constant(null), allowed);
      cut.require(
          Condition.NE,
          cut.add(new Op.InstanceOf(array.type().component()), Kind.INT, real.subList(2, 3)),
          graph.constant(0),
          failing);
      cut.jump(allowed);
    }
    Map<Integer, Integer> cases = new TreeMap<>();
    List<Block> arms = new ArrayList<>(List.of(graph.newBlock()));
    for (int index = 0; index < array.length(); index++) {
      cases.put(index, index + 1);
      arms.add(graph.newBlock());
    }
    graph.end(cut.block(), new Op.Switch(cases), step.node.position(), real.subList(1, 2), arms);
    for (int index = 0; index < array.length(); index++) {
      cut.moveTo(arms.get(index + 1));
      perform(cut, step, store ? new Action.Store(index) : new Action.Load(index), shape, real);
    }
    cut.moveTo(arms.get(0));
    cut.jump(failing);
    fail(cut, step, shape, real);
  }

  /** Lets the JVM throw its own exception, with its own message, from the real object. */
  private void fail(Cut cut, Step step, int shape, List<Node> real) {
    Node object = cells.allocate(cut, step.node.input(0), shape, step.point);
    cut.add(step.node.op(), step.node.kind(), withFirst(object, real));
    cut.leave(new Op.Throw(), List.of(graph.constant(null)));
  }

  private static List<Node> withFirst(Node first, List<Node> inputs) {
    List<Node> changed = new ArrayList<>(inputs);
    changed.set(0, first);
    return changed;
  }

  /** A virtual object is no other object, and not null. A box with a cached value is that box. */
  private void compare(Cursor code, Node test, Condition condition, WebAnalysis.Point point) {
    Block block = test.block();
    Block same = graph.open(block.successor(condition == Condition.EQ ? 0 : 1), 0);
    Block different = graph.open(block.successor(condition == Condition.EQ ? 1 : 0), 0);
    if (test.input(0).equals(test.input(1))) {
      code.jump(same);
      return;
    }
    if (point.twins().of(test.input(0)).contains(test.input(1))) {
      Block other = graph.newBlock();
      cells.requireSame(code, test.input(0), test.input(1), other);
      code.jump(same);
      code.moveTo(other);
    }
    List<Node> sides = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      sides.add(
          web.contains(test.input(i))
              ? identity(
                  code,
                  test.input(i),
                  point.of(test.input(i)),
                  test.input(1 - i).isNull(),
                  different)
              : test.input(i));
    }
    code.require(Condition.EQ, sides.get(0), sides.get(1), different);
    code.jump(same);
  }

  /** The reference to compare a value by. Leaves for {@code different} if it needs none. */
  private Node identity(
      Cursor code, Node value, int possible, boolean againstNull, Block different) {
    Variable identity = new Variable(Kind.REF);
    Block known = graph.newBlock();
    int states = possible;
    for (int shape = 0; shape < web.shapes().size(); shape++) {
      int wanted = againstNull ? States.either(shape) : States.virtual(shape);
      if ((states & wanted) != 0) {
        Block next = graph.newBlock();
        cells.require(code, value, states, shape, wanted, next);
        if (!againstNull && web.shapes().get(shape) instanceof BoxShape box && box.hasCache()) {
          box.requireCached(graph, code, code.read(cells.slot(value, shape, 0)), different);
          code.write(identity, cells.make(code, value, shape));
          code.jump(known);
        } else {
          code.jump(different);
        }
        code.moveTo(next);
        states &= ~wanted;
      }
    }
    code.write(identity, code.read(cells.reference(value)));
    code.jump(known);
    return code.read(identity);
  }
}
