package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * What is known about values at a point: from the nodes that make them, and from the tests and
 * checks that dominate the point. Blocks must be visited in reverse postorder.
 */
final class Facts {
  private static final int MAX_PHI_DEPTH = 4;

  private final Graph graph;
  private final Shapes shapes;
  private final Dominators dominators;
  private final Map<Object, Fact> learnt = new HashMap<>();
  private Block here;

  /** The key of the fact that a value is not null. */
  record NonNull(Node value) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof NonNull that && value.equals(that.value);
    }

    @Override
    public int hashCode() {
      return value.id();
    }
  }

  /** The key of a comparison's result. A condition and its opposite have one key. */
  private record Comparison(int pair, Node left, Node right) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Comparison that
          && pair == that.pair
          && left.equals(that.left)
          && right.equals(that.right);
    }

    @Override
    public int hashCode() {
      return (left.id() * 1021 + right.id()) * 3 + pair;
    }
  }

  private record Fact(Block from, Object value, @Nullable Fact earlier) {}

  /** The key of a value's exact class. */
  record Exact(Node value) {}

  /** The key of an operation that has already run on these inputs. */
  record Done(Op op, List<Node> inputs) {}

  Facts(Graph graph, Shapes shapes) {
    this.graph = graph;
    this.shapes = shapes;
    this.dominators = graph.flow().dominators();
    this.here = graph.entry();
  }

  void moveTo(Block block) {
    here = block;
  }

  /** Records a fact for the rest of {@code from} and all that it dominates. */
  void learn(Block from, Object key, Object value) {
    learnt.put(key, new Fact(from, value, learnt.get(key)));
  }

  void learn(Block from, Condition condition, Node left, Node right) {
    learn(from, new Comparison(condition.offset() / 2, left, right), condition);
  }

  /** Whether a condition holds here, or null if that is not known. */
  @Nullable Boolean holds(Condition condition, Node left, Node right) {
    return recall(new Comparison(condition.offset() / 2, left, right)) instanceof Condition known
        ? known == condition
        : null;
  }

  @Nullable Object recall(Object key) {
    for (Fact fact = learnt.get(key); fact != null; fact = fact.earlier) {
      if (dominators.dominates(fact.from, here)) {
        return fact.value;
      }
    }
    return null;
  }

  boolean isNonNull(Node value) {
    return recall(new NonNull(value)) != null
        || isNeverNull(value, MAX_PHI_DEPTH, value.isPhi() ? new HashSet<>() : Set.of());
  }

  private boolean isNeverNull(Node value, int depth, Set<Node> seen) {
    Op op = value.op();
    if (value.isPhi()) {
      return !seen.add(value)
          || (depth > 0
              && value.inputs().stream().allMatch(input -> isNeverNull(input, depth - 1, seen)));
    }
    return (op instanceof Op.Const && !value.isNull())
        || (op instanceof Op.Param param && param.index() == 0 && !graph.method().isStatic())
        || op instanceof Op.Catch
        || op instanceof Op.ClassConstant
        || op instanceof Synthetic.Allocate
        || op instanceof Synthetic.Materialize
        || (op instanceof Op.Dynamic dynamic && dynamic.isLambda())
        || Declared.allocates(value);
  }

  /** The class that a value has if it is not null, or null if that is not known. */
  @Nullable TypeRef exactType(Node value) {
    Shape shape = shapes.of(value);
    if (shape != null) {
      return shape instanceof LambdaShape ? null : shape.type();
    }
    if (recall(new Exact(value)) instanceof ClassInfo type) {
      return TypeRef.of(type);
    }
    if (value.op() instanceof Synthetic.Materialize made) {
      return TypeRef.of(made.type());
    }
    TypeRef declared = Declared.type(value);
    if (declared == null || value.op() instanceof Op.NewArray) {
      return declared;
    }
    // Only the JDK's classes are sure to be as they were read, whether or not a guard has run.
    ClassInfo type = declared.name().startsWith("java/") ? declared.resolve() : null;
    return type != null && type.is(Opcodes.ACC_FINAL) ? declared : null;
  }

  /** Whether a value that is not null is an instance of a type. */
  Answer isInstance(Node value, TypeRef type) {
    if (!type.links()) {
      return Answer.UNKNOWN;
    }
    if (recall(new Done(new Op.CheckCast(type), List.of(value))) != null) {
      return Answer.YES;
    }
    TypeRef exact = exactType(value);
    if (exact != null) {
      return exact.isSubtypeOf(type);
    }
    // The verifier vouches for declared classes, but not for interfaces or what arrays of them
    // hold.
    TypeRef declared = Declared.type(value);
    ClassInfo known = declared == null ? null : declared.resolve();
    ClassInfo wanted = type.resolve();
    boolean same = known != null && wanted != null && known.same(wanted) && !known.isInterface();
    return same || type.name().equals(Hierarchy.OBJECT) ? Answer.YES : Answer.UNKNOWN;
  }
}
