package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Phis;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Initialization;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Folds what is known, drops checks that cannot fail and code without effect, until nothing
 * changes.
 */
public final class Simplifier {
  private static final int MAX_ROUNDS = 20;

  private final Graph graph;
  private final Shapes shapes;
  private final Graphs graphs;
  private final Facts facts;
  private final boolean replacesArrays;
  private final Map<Block, Integer> decided = new LinkedHashMap<>();

  private Simplifier(Attempt attempt) {
    this.graph = attempt.graph();
    this.shapes = attempt.shapes();
    this.graphs = attempt.knowledge().graphs();
    this.facts = new Facts(graph, shapes);
    this.replacesArrays =
        attempt.settings().enabled("scalar") && attempt.settings().enabled("arrays");
  }

  public static void run(Attempt attempt) {
    Graph graph = attempt.graph();
    boolean changed = true;
    graph.mergeBlocks();
    Phis.collapse(graph);
    for (int round = 0; changed && round < MAX_ROUNDS; round++) {
      changed = new Simplifier(attempt).fold();
      graph.clean();
      changed |= LoadElimination.run(graph, attempt.knowledge().summaries());
      graph.clean();
      DeadCode.remove(graph);
      changed |= JumpThreading.run(graph);
      graph.mergeBlocks();
      changed |= Phis.collapse(graph);
    }
  }

  /** One walk folds all values, so only a folded branch or a new array can call for another. */
  private boolean fold() {
    List<Node> arrays = new ArrayList<>();
    for (Block block : graph.blocks()) {
      facts.moveTo(block);
      for (Node node : block.nodes()) {
        Node value = node.isRemoved() ? null : fold(node);
        if (value != null) {
          node.replaceWith(value);
        } else if (node.op() instanceof Op.NewArray || Declared.isArrayClone(node)) {
          arrays.add(node);
        }
      }
      foldBranch(block, block.terminator());
    }
    boolean spelt = false;
    for (int i = 0; replacesArrays && i < arrays.size(); i++) {
      spelt |= SmallArrays.spellOut(graph, shapes, arrays.get(i));
    }
    // Edges go last, so that the dominator tree is right for the whole walk.
    decided.forEach(graph::takeOnly);
    return spelt || !decided.isEmpty();
  }

  /** Simplifies a node, and returns the value that replaces it, if there is one. */
  private @Nullable Node fold(Node node) {
    Op op = node.op();
    Block onward = node.block().landingOf(node) == null ? node.block() : node.block().successor(0);
    if (op instanceof Op.Arith arith) {
      if (node.mayThrow()
          && node.input(1).op() instanceof Op.Const constant
          && constant.value() instanceof Number divisor
          && divisor.longValue() != 0) {
        node.markSafe();
      }
      return Arithmetic.fold(graph, arith.opcode(), node.inputs());
    } else if (op instanceof Op.Initialize initialize) {
      once(node, onward, !Initialization.matters(initialize, node.position()));
    } else if (op instanceof Op.CheckCast cast) {
      once(
          node,
          onward,
          node.input(0).isNull() || facts.isInstance(node.input(0), cast.type()) == Answer.YES);
    } else if (op instanceof Op.InstanceOf
        || op instanceof Synthetic.IsExact
        || op instanceof Synthetic.IsLambda
        || op instanceof Synthetic.IsStoredLambda) {
      return foldTest(node);
    } else if (op instanceof Synthetic.Capture capture) {
      return node.input(0).op() instanceof Op.Dynamic lambda && lambda.site().equals(capture.site())
          ? node.input(0).input(capture.index())
          : null;
    } else if (op instanceof Synthetic.StoredCapture
        && shapes.of(node.input(0)) instanceof LambdaShape lambda) {
      return lambda.action(node) instanceof Action.Load load
          ? node.input(0).input(load.slot())
          : null;
    } else if (op instanceof Synthetic.Materialize made) {
      dropZeros(node, made);
    } else if (op instanceof Op.ClassConstant constant && constant.type().links()) {
      node.markSafe();
    } else if (op instanceof Op.Invoke call
        && call.member().is("java/util/Objects", "requireNonNull")
        && facts.isNonNull(node.input(0))) {
      return node.input(0);
    } else if (op instanceof Op.Invoke call
        && call.member().owner().equals("java/lang/Math")
        && call.member().descriptor().equals("(II)I")) {
      return foldMath(call.member().name(), node.input(0).intValue(), node.input(1).intValue());
    } else if (JdkConstants.loadedBy(node) != null) {
      FieldInfo constant = Objects.requireNonNull(JdkConstants.loadedBy(node));
      if (facts.recall(constant) instanceof Node earlier) {
        return earlier;
      }
      facts.learn(onward, constant, node);
    } else if (op instanceof Op.ArrayStore && fillsWithZero(node)) {
      node.remove();
    } else if (dereferences(op)) {
      return foldAccess(node, onward);
    }
    return null;
  }

  /** A materialisation stores each element of its new array once, at the array's own position. */
  private boolean fillsWithZero(Node store) {
    Node array = store.input(0);
    return !store.mayThrow()
        && array.op() instanceof Op.NewArray
        && !array.mayThrow()
        && array.position().equals(store.position())
        && store.input(2).equals(graph.zero(store.input(2).kind()));
  }

  private @Nullable Node foldMath(String name, @Nullable Integer a, @Nullable Integer b) {
    if (a == null || b == null) {
      return null;
    }
    return name.equals("max")
        ? graph.constant(Math.max(a, b))
        : name.equals("min") ? graph.constant(Math.min(a, b)) : null;
  }

  private static boolean dereferences(Op op) {
    return (op instanceof Op.Field field && !field.isStatic())
        || (op instanceof Op.Invoke invoke && invoke.opcode() != Opcodes.INVOKESTATIC)
        || op instanceof Op.NullCheck
        || op instanceof Op.ArrayLength
        || op instanceof Op.ArrayLoad
        || op instanceof Op.ArrayStore;
  }

  private @Nullable Node foldAccess(Node node, Block onward) {
    Node object = node.input(0);
    Op op = node.op();
    Integer length = op instanceof Op.ArrayLength ? JdkConstants.length(object, graphs) : null;
    if (length != null) {
      return graph.constant(length);
    } else if (!facts.isNonNull(object)) {
      facts.learn(onward, new Facts.NonNull(object), true);
    } else if (op instanceof Op.NullCheck) {
      node.remove();
    } else if (op instanceof Op.ArrayLength
        || (op instanceof Op.Field field && field.resolve() != null)) {
      node.markSafe();
    } else if (op instanceof Op.Invoke call && call.member().is(Hierarchy.OBJECT, "getClass")) {
      node.markSafe();
    }
    return op instanceof Op.ArrayLength && object.op() instanceof Op.NewArray
        ? object.input(0)
        : null;
  }

  /** Removes a check that is needless, or that has already passed. */
  private void once(Node node, Block onward, boolean needless) {
    Facts.Done key = new Facts.Done(node.op(), List.copyOf(node.inputs()));
    if (needless || facts.recall(key) != null) {
      node.remove();
    } else {
      facts.learn(onward, key, node);
    }
  }

  private @Nullable Node foldTest(Node node) {
    Node value = node.input(0);
    Shape shape = shapes.of(value);
    if (shape != null && Shapes.action(shape, node, 0) instanceof Action.Constant constant) {
      return graph.constant(constant.value());
    }
    Answer answer = Answer.UNKNOWN;
    if (node.op() instanceof Op.InstanceOf test) {
      answer = facts.isInstance(value, test.type());
    } else if (node.op() instanceof Synthetic.IsExact test) {
      TypeRef exact = facts.exactType(value);
      ClassInfo type = exact == null ? null : exact.resolve();
      answer = type == null ? Answer.UNKNOWN : Answer.of(type.same(test.type()));
    }
    if (value.isNull() || answer == Answer.NO || (answer == Answer.YES && facts.isNonNull(value))) {
      return graph.constant(answer == Answer.YES && !value.isNull() ? 1 : 0);
    }
    Facts.Done key = new Facts.Done(node.op(), List.of(value));
    if (facts.recall(key) instanceof Node earlier) {
      return earlier;
    }
    if (!node.mayThrow()) {
      facts.learn(node.block(), key, node);
    }
    return null;
  }

  private void dropZeros(Node node, Synthetic.Materialize made) {
    List<FieldInfo> fields = new ArrayList<>(made.fields());
    for (int i = fields.size() - 1; i >= 0; i--) {
      if (node.input(i).equals(graph.zero(node.input(i).kind()))) {
        node.inputs().remove(i);
        fields.remove(i);
      }
    }
    node.setOp(new Synthetic.Materialize(made.type(), fields));
  }

  private void foldBranch(Block block, Node end) {
    if (end.op() instanceof Op.Switch choice && end.input(0).intValue() != null) {
      decided.put(block, choice.cases().getOrDefault(end.input(0).intValue(), 0));
    } else if (end.op() instanceof Op.If test) {
      Boolean holds = decide(test.condition(), end.input(0), end.input(1));
      if (holds != null) {
        decided.put(block, holds ? 0 : 1);
      } else {
        learn(block.successor(0), test.condition(), end.input(0), end.input(1));
        learn(block.successor(1), test.condition().negated(), end.input(0), end.input(1));
      }
    }
  }

  private @Nullable Boolean decide(Condition condition, Node left, Node right) {
    Integer a = left.intValue();
    Integer b = right.intValue();
    if (a != null && b != null) {
      return condition.holds(a, b);
    } else if (left.equals(right)) {
      return condition.holds(0, 0);
    } else if ((right.isNull() && facts.isNonNull(left))
        || (left.isNull() && facts.isNonNull(right))) {
      return condition == Condition.NE;
    } else if (left.op() instanceof Op.ClassConstant x
        && right.op() instanceof Op.ClassConstant y) {
      ClassInfo first = x.type().resolve();
      ClassInfo second = y.type().resolve();
      if (first != null
          && second != null
          && (first.same(second) || !first.name().equals(second.name()))) {
        return condition.holds(0, first.same(second) ? 0 : 1);
      }
    }
    Boolean same = JdkConstants.sameByteOrder(left, right);
    return same == null
        ? facts.holds(condition, left, right)
        : Boolean.valueOf(condition.holds(0, same ? 0 : 1));
  }

  private void learn(Block from, Condition condition, Node left, Node right) {
    facts.learn(from, condition, left, right);
    if (condition != Condition.NE) {
      return;
    }
    if (right.isNull()) {
      facts.learn(from, new Facts.NonNull(left), true);
    } else if (Objects.equals(right.intValue(), 0) && left.op() instanceof Op.InstanceOf test) {
      facts.learn(from, new Facts.NonNull(left.input(0)), true);
      facts.learn(
          from, new Facts.Done(new Op.CheckCast(test.type()), List.of(left.input(0))), left);
    } else if (Objects.equals(right.intValue(), 0) && left.op() instanceof Synthetic.IsExact test) {
      facts.learn(from, new Facts.NonNull(left.input(0)), true);
      facts.learn(from, new Facts.Exact(left.input(0)), test.type());
    }
  }
}
