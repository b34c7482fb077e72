package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.ops.Initialization;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/** A lambda or method reference, with one slot for each captured value. */
public record LambdaShape(Op.Dynamic site) implements Shape {
  static @Nullable Shape of(Node node) {
    if (!(node.op() instanceof Op.Dynamic site)
        || !site.isLambda()
        || !site.bootstrap().getName().equals("metafactory")
        || site.arguments().size() != 3) {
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

  public Handle handle() {
    return (Handle) site.arguments().get(1);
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

  /** Whether a call of this interface method runs the lambda's body. */
  public boolean implementsMethod(Member called) {
    return called.name().equals(site.name())
        && called.descriptor().equals(((Type) site.arguments().get(0)).getDescriptor())
        && called.method() != null
        && isInstanceOf(called.ownerType()) == Answer.YES;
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
    return Action.ESCAPE;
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
