package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * A boxed primitive. It becomes real through {@code valueOf}, so cached boxes keep their identity.
 */
public record BoxShape(ClassInfo info, Type primitive) implements Shape {
  private static final int HIGHEST_CACHED_INTEGER = highestCachedInteger();

  static @Nullable Shape of(Node site) {
    Member member = Declared.isBoxing(site) ? Declared.member(site) : null;
    ClassInfo type = member == null ? null : member.ownerType().resolve();
    return member == null || type == null || member.method() == null
        ? null
        : new BoxShape(type, Type.getArgumentTypes(member.descriptor())[0]);
  }

  /** The JVM's options can widen this cache, and the code runs in the JVM that compiles it. */
  @SuppressWarnings({"BoxedPrimitiveEquality", "ReferenceEquality", "IdentityBinaryExpression"})
  private static int highestCachedInteger() {
    long cached = Byte.MAX_VALUE;
    long fresh = Integer.MAX_VALUE;
    while (fresh - cached > 1) {
      int middle = (int) ((cached + fresh) / 2);
      if (Integer.valueOf(middle) == Integer.valueOf(middle)) {
        cached = middle;
      } else {
        fresh = middle;
      }
    }
    return (int) cached;
  }

  /** Whether some values have one shared box. */
  public boolean hasCache() {
    return primitive.getSort() != Type.FLOAT && primitive.getSort() != Type.DOUBLE;
  }

  /** Goes on if this value has a shared box, and leaves for {@code otherwise} if not. */
  public void requireCached(Graph graph, Cursor code, Node value, Block otherwise) {
    int high = primitive.getSort() == Type.INT ? HIGHEST_CACHED_INTEGER : Byte.MAX_VALUE;
    for (Condition condition : List.of(Condition.GE, Condition.LE)) {
      int bound = condition == Condition.GE ? Byte.MIN_VALUE : high;
      if (value.kind() == Kind.LONG) {
        Node order =
            code.add(
                new Op.Arith(Opcodes.LCMP), Kind.INT, List.of(value, graph.constant((long) bound)));
        code.require(condition, order, graph.constant(0), otherwise);
      } else {
        code.require(condition, value, graph.constant(bound), otherwise);
      }
    }
  }

  @Override
  public TypeRef type() {
    return TypeRef.of(info);
  }

  @Override
  public List<Type> slots() {
    return List.of(primitive);
  }

  @Override
  public boolean isFrozen(int slot) {
    return true;
  }

  @Override
  public Action action(Node user) {
    boolean reads =
        user.op() instanceof Op.Field field
            ? field.opcode() == Opcodes.GETFIELD
                && field.member().is(info.name(), "value")
                && field.resolve() != null
            : user.op() instanceof Op.Invoke call
                && call.opcode() == Opcodes.INVOKEVIRTUAL
                && (call.member().owner().equals(info.name())
                    || call.member().owner().equals("java/lang/Number"))
                && call.member().name().equals(primitive.getClassName() + "Value")
                && call.member().descriptor().equals("()" + primitive.getDescriptor());
    return reads ? new Action.Load(0) : Action.ESCAPE;
  }
}
