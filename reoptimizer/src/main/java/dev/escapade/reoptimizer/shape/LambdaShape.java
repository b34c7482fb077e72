package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.ops.Initialization;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.lang.invoke.LambdaMetafactory;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/** A lambda or method reference, with one slot for each captured value. */
public record LambdaShape(Op.Dynamic site) implements Shape {
  private static final int LISTS = LambdaMetafactory.FLAG_MARKERS | LambdaMetafactory.FLAG_BRIDGES;

  static @Nullable Shape of(Node node) {
    if (!(node.op() instanceof Op.Dynamic site) || !site.isLambda() || !hasOneMethod(site)) {
      return null;
    }
    LambdaShape shape = new LambdaShape(site);
    ClassInfo face = shape.type().resolve();
    MethodInfo body = site.arguments().get(1) instanceof Handle ? shape.body().method() : null;
    // Linking the site has no effect that a program could miss only if these hold.
    return face != null
            && face.isInterface()
            && !Initialization.runsCode(face)
            && body != null
            && !body.isCallerSensitive()
        ? shape
        : null;
  }

  /** Whether the lambda's class has no marker but {@code Serializable}, and no bridge. */
  private static boolean hasOneMethod(Op.Dynamic site) {
    List<Object> constants = site.arguments();
    if (!site.bootstrap().getName().equals("altMetafactory")) {
      return site.bootstrap().getName().equals("metafactory") && constants.size() == 3;
    }
    // Each of the two lists is announced by a flag, and begins with its length.
    return constants.size() > 3
        && constants.get(3) instanceof Integer flags
        && (flags & ~(LambdaMetafactory.FLAG_SERIALIZABLE | LISTS)) == 0
        && constants
            .subList(4, constants.size())
            .equals(Collections.nCopies(Integer.bitCount(flags & LISTS), 0));
  }

  public Handle handle() {
    return (Handle) site.arguments().get(1);
  }

  /** The name that linkage derives from the class of this expression's objects. */
  public String name() {
    Handle body = handle();
    return site.context().name()
        + "."
        + type().name()
        + "."
        + body.getOwner()
        + "."
        + body.getName()
        + body.getDesc()
        + slots().size();
  }

  /** The method that the lambda calls. */
  public Member body() {
    Handle handle = handle();
    return new Member(
        site.context(),
        handle.getOwner(),
        handle.getName(),
        handle.getDesc(),
        handle.isInterface());
  }

  /**
   * Whether each call boxes what the body returns, as a key for {@code Comparator.comparing} may.
   */
  public boolean boxesResult() {
    int result = Type.getReturnType(handle().getDesc()).getSort();
    return result > Type.BOOLEAN
        && result < Type.ARRAY
        && ((Type) site.arguments().get(0)).getReturnType().getSort() == Type.OBJECT;
  }

  /** Whether a call of this interface method runs the lambda's body. */
  public boolean implementsMethod(Member called) {
    return called.name().equals(site.name())
        && called.descriptor().equals(((Type) site.arguments().get(0)).getDescriptor())
        && called.method() != null
        && isInstanceOf(called.ownerType()) == Answer.YES;
  }

  /** The default method that a call runs on this lambda, or null if it runs none. */
  public @Nullable MethodInfo defaultMethod(Member called) {
    ClassInfo face = type().resolve();
    MethodInfo resolved = called.method();
    if (face == null
        || resolved == null
        || !resolved.owner().isInterface()
        || isInstanceOf(called.ownerType()) != Answer.YES
        || (called.name().equals(site.name())
            && called.descriptor().equals(((Type) site.arguments().get(0)).getDescriptor()))) {
      return null;
    }
    MethodInfo selected = Hierarchy.select(face, resolved);
    // The lambda's class inherits these two from Object, whatever the interface has.
    return selected != null
            && selected.owner().isInterface()
            && !List.of("clone", "finalize").contains(called.name())
        ? selected
        : null;
  }

  @Override
  public Answer isInstanceOf(TypeRef target) {
    boolean serializable =
        site.arguments().size() > 3
            && ((Integer) site.arguments().get(3) & LambdaMetafactory.FLAG_SERIALIZABLE) != 0;
    return serializable && target.name().equals("java/io/Serializable")
        ? Answer.YES
        : type().isSubtypeOf(target);
  }

  @Override
  public TypeRef type() {
    return new TypeRef(site.context(), Type.getReturnType(site.descriptor()));
  }

  @Override
  public List<Type> slots() {
    return List.of(Type.getArgumentTypes(site.descriptor()));
  }

  @Override
  public boolean isFrozen(int slot) {
    return true;
  }

  @Override
  public Action action(Node user) {
    if (user.op() instanceof Synthetic.Capture capture) {
      return capture.site().equals(site.site()) ? new Action.Load(capture.index()) : Action.ESCAPE;
    }
    return user.op() instanceof Synthetic.StoredCapture capture
            && capture.index() < slots().size()
            && slots().get(capture.index()).equals(capture.type())
        ? new Action.Load(capture.index())
        : Action.ESCAPE;
  }

  @Override
  public @Nullable ClassInfo exactClass() {
    return null;
  }

  @Override
  public boolean allocates() {
    return !slots().isEmpty();
  }
}
