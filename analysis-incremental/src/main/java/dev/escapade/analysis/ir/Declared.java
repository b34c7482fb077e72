package dev.escapade.analysis.ir;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** What the code itself says about a value's type, and about the method that a call runs. */
public final class Declared {
  private static final Set<String> BOXES =
      Set.of(
          "java/lang/Integer",
          "java/lang/Long",
          "java/lang/Double",
          "java/lang/Float",
          "java/lang/Short",
          "java/lang/Character");

  private Declared() {}

  /** The type that a node's own operation promises, or null for a phi or an unknown operation. */
  public static @Nullable TypeRef type(Node node) {
    Op op = node.op();
    ClassInfo here = node.position().context();
    if (op instanceof Op.Const constant) {
      return constant.value() instanceof String ? TypeRef.of(here, "java/lang/String") : null;
    } else if (op instanceof Op.Param param) {
      MethodInfo method = node.position().method();
      int index = param.index() - (method.isStatic() ? 0 : 1);
      return index < 0
          ? TypeRef.of(here)
          : new TypeRef(here, Type.getArgumentTypes(method.descriptor())[index]);
    } else if (op instanceof Op.Field field) {
      return new TypeRef(field.member().context(), Type.getType(field.member().descriptor()));
    } else if (op instanceof Op.Invoke invoke) {
      return new TypeRef(
          invoke.member().context(), Type.getReturnType(invoke.member().descriptor()));
    } else if (op instanceof Op.Dynamic dynamic) {
      return new TypeRef(dynamic.context(), Type.getReturnType(dynamic.descriptor()));
    } else if (op instanceof Op.Construct construct) {
      return construct.constructor().ownerType();
    } else if (op instanceof Op.NewArray array) {
      return array.type();
    } else if (op instanceof Op.ClassConstant) {
      return TypeRef.of(here, "java/lang/Class");
    } else if (op instanceof Op.Catch) {
      return TypeRef.of(here, "java/lang/Throwable");
    } else if (op instanceof Op.ArrayLoad) {
      TypeRef array = type(node.input(0));
      return array != null && array.isArray() ? array.component() : null;
    }
    return null;
  }

  /** The member that a call or construction names, or null for any other node. */
  public static @Nullable Member member(Node node) {
    return node.op() instanceof Op.Invoke invoke
        ? invoke.member()
        : node.op() instanceof Op.Construct construct ? construct.constructor() : null;
  }

  /** The one method that a call can run, whatever classes are loaded later; else null. */
  public static @Nullable MethodInfo target(Node call) {
    Member member = member(call);
    MethodInfo resolved = member == null ? null : member.method();
    if (member == null || resolved == null || !(call.op() instanceof Op.Invoke invoke)) {
      return resolved;
    }
    if (resolved.isStatic() != (invoke.opcode() == Opcodes.INVOKESTATIC)) {
      return null;
    }
    if (invoke.opcode() == Opcodes.INVOKESPECIAL) {
      // JVMS 6.5: a super call starts at the direct superclass, whichever superclass it names.
      boolean direct =
          member.inInterface()
              || member.owner().equals(member.context().name())
              || member.owner().equals(member.context().superName());
      return direct ? resolved : null;
    }
    if (resolved.is(Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)
        || (resolved.is(Opcodes.ACC_FINAL) && !member.inInterface())) {
      return resolved;
    }
    ClassInfo named = member.ownerType().resolve();
    return named != null && named.is(Opcodes.ACC_FINAL) ? Hierarchy.select(named, resolved) : null;
  }

  /** The callee's parameter number for one operand of a call. A constructor's {@code this} is 0. */
  public static int parameter(Node call, int operand) {
    return call.op() instanceof Op.Construct ? operand + 1 : operand;
  }

  /** Whether objects of this class are boxes that {@code valueOf} may allocate. */
  public static boolean isBox(String name) {
    return BOXES.contains(name);
  }

  /** Whether a node boxes a primitive in a way that may allocate. */
  public static boolean isBoxing(Node node) {
    return node.op() instanceof Op.Invoke invoke
        && invoke.opcode() == Opcodes.INVOKESTATIC
        && invoke.member().name().equals("valueOf")
        && isBox(invoke.member().owner())
        && invoke.member().descriptor().charAt(2) == ')';
  }

  /** Whether a node clones an array. */
  public static boolean isArrayClone(Node node) {
    return node.op() instanceof Op.Invoke invoke
        && invoke.member().name().equals("clone")
        && invoke.member().owner().startsWith("[");
  }

  /** The value that another has been loaded from, through any number of fields and elements. */
  public static Node holder(Node value) {
    Node holder = value;
    while ((holder.op() instanceof Op.Field field && !field.isStatic())
        || holder.op() instanceof Op.ArrayLoad) {
      holder = holder.input(0);
    }
    return holder;
  }

  /** Whether a node makes a new object or array: directly, or as a box, a closure or a clone. */
  public static boolean allocates(Node node) {
    return node.op() instanceof Op.Construct
        || node.op() instanceof Op.NewArray
        || (node.op() instanceof Op.Dynamic dynamic
            && dynamic.isLambda()
            && !node.operands().isEmpty())
        || isBoxing(node)
        || isArrayClone(node);
  }
}
