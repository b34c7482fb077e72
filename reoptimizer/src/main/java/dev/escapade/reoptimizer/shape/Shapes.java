package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.escape.Primitives;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.text.ViewShape;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Recognises the nodes that make an object with a {@link Shape}. */
public final class Shapes {
  private record Model(String pass, Function<Node, @Nullable Shape> recognize) {}

  private static final List<Model> MODELS =
      List.of(
          new Model("scalar", InstanceShape::of),
          new Model("scalar", DeferredShape::of),
          new Model("boxes", BoxShape::of),
          new Model("lambdas", LambdaShape::of),
          new Model("arrays", ArrayShape::of),
          new Model("arrays", SnapshotShape::of),
          new Model("substrings", ViewShape::of));

  private final Settings settings;
  private final Map<Node, Optional<Shape>> known = new HashMap<>();

  public Shapes(Settings settings) {
    this.settings = settings;
  }

  /** The shape of what a node makes, or null. */
  public @Nullable Shape of(Node node) {
    if (node.kind() != Kind.REF
        || !(node.isCall()
            || node.op() instanceof Op.NewArray
            || node.op() instanceof Synthetic.Allocate
            || node.op() instanceof Synthetic.Deferred)) {
      return null;
    }
    // An array's length may yet be folded to a constant.
    return node.op() instanceof Op.NewArray
        ? recognize(node)
        : known.computeIfAbsent(node, key -> Optional.ofNullable(recognize(node))).orElse(null);
  }

  private @Nullable Shape recognize(Node node) {
    Shape shape = null;
    for (int i = 0; shape == null && i < MODELS.size(); i++) {
      shape =
          settings.enabled("scalar") && settings.enabled(MODELS.get(i).pass)
              ? MODELS.get(i).recognize.apply(node)
              : null;
    }

    return shape;
  }

  /** What {@code user} does to an object of this shape at one of its inputs. */
  public static Action action(Shape shape, Node user, int input) {
    Op op = user.op();
    if (shape instanceof ViewShape && ViewShape.serves(user, input)) {
      return new Action.Forward(0);
    } else if (op instanceof Op.If) {
      // Every evaluation of a lambda that captures nothing yields the same object.
      return shape.allocates() || user.input(1 - input).isNull() ? Action.COMPARE : Action.ESCAPE;
    } else if (input != 0 || op instanceof Op.Terminator) {
      return Action.ESCAPE;
    } else if (op instanceof Op.NullCheck
        || op instanceof Synthetic.Freeze
        || op instanceof Synthetic.Probe
        || op instanceof Op.MonitorExit) {
      return Action.IGNORE;
    } else if (op instanceof Op.MonitorEnter) {
      return shape instanceof InstanceShape || shape instanceof ArrayShape
          ? Action.IGNORE
          : Action.ESCAPE;
    } else if (op instanceof Op.CheckCast cast) {
      return byType(shape, cast.type(), Action.IGNORE, Action.FAIL);
    } else if (op instanceof Op.InstanceOf test) {
      return byType(shape, test.type(), new Action.Constant(1), new Action.Constant(0));
    } else if (op instanceof Synthetic.IsExact test) {
      ClassInfo exact = shape.exactClass();
      return new Action.Constant(exact != null && exact.same(test.type()) ? 1 : 0);
    } else if (op instanceof Synthetic.IsStoredLambda test) {
      // The profile may have seen a lambda come out of a call that has been inlined since.
      return new Action.Constant(
          shape instanceof LambdaShape lambda
                  && lambda.site().context().same(test.host())
                  && lambda.name().equals(test.name())
              ? 1
              : 0);
    } else if (op instanceof Synthetic.IsVirtual test) {
      return new Action.Constant(passes(shape, test) ? 1 : 0);
    } else if (op instanceof Synthetic.IsLambda test) {
      return new Action.Constant(
          shape instanceof LambdaShape lambda && lambda.site().site().equals(test.site()) ? 1 : 0);
    } else if (op instanceof Op.Invoke call
        && call.isVirtual()
        && call.member().name().equals("getClass")
        && call.member().descriptor().equals("()Ljava/lang/Class;")) {
      return shape instanceof LambdaShape ? Action.ESCAPE : new Action.OwnClass(shape.type());
    }
    return Primitives.isReachabilityFence(user) ? Action.FENCE : shape.action(user);
  }

  private static boolean passes(Shape shape, Synthetic.IsVirtual test) {
    if (shape instanceof ArrayShape array) {
      return array.length() == test.length() && array.type().name().equals(test.type().name());
    }
    ClassInfo own =
        shape instanceof InstanceShape object
            ? object.info()
            : shape instanceof BoxShape box ? box.info() : null;
    ClassInfo wanted = test.type().resolve();
    return own != null && wanted != null && own.same(wanted);
  }

  private static Action byType(Shape shape, TypeRef type, Action yes, Action no) {
    Answer answer = type.links() ? shape.isInstanceOf(type) : Answer.UNKNOWN;
    return answer == Answer.YES ? yes : answer == Answer.NO ? no : Action.ESCAPE;
  }
}
