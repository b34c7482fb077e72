package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.escape.EscapeAnalysis;
import dev.escapade.analysis.escape.Primitives;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** An ordinary object, with one slot for each field. */
public record InstanceShape(ClassInfo info, List<FieldInfo> fields) implements Shape {
  static final int MAX_FIELDS = 64;

  /** Objects that the JVM or the JIT looks into, or that are only ever made to be handed on. */
  private static final List<String> OPAQUE =
      List.of(
          "java/lang/Throwable",
          "java/lang/ClassLoader",
          "java/lang/String",
          "java/lang/StringBuilder");

  /** Why objects of a class must always be real, or null if they need not be. */
  public static @Nullable String obstacle(ClassInfo type) {
    List<FieldInfo> fields = Hierarchy.layout(type);
    if (fields == null || Hierarchy.supertypes(type) == null || !type.isConcrete()) {
      return "its class or a supertype was not found";
    }
    String known = EscapeAnalysis.knownToTheJvm(type);
    if (known != null) {
      return known;
    }
    for (String name : OPAQUE) {
      if (Hierarchy.inherits(type, name)) {
        return "it is a " + name.replace('/', '.');
      }
    }
    return fields.size() > MAX_FIELDS ? "it has more than " + MAX_FIELDS + " fields" : null;
  }

  static @Nullable Shape of(Node site) {
    ClassInfo type =
        site.op() instanceof Synthetic.Allocate allocate
            ? allocate.type()
            : site.op() instanceof Op.Construct construct
                ? construct.constructor().ownerType().resolve()
                : null;
    return type == null || obstacle(type) != null
        ? null
        : new InstanceShape(type, Objects.requireNonNull(Hierarchy.layout(type)));
  }

  @Override
  public TypeRef type() {
    return TypeRef.of(info);
  }

  @Override
  public List<Type> slots() {
    return fields.stream().map(field -> Type.getType(field.descriptor())).toList();
  }

  /** Reflection can write any final field but a record's. */
  @Override
  public boolean isFrozen(int slot) {
    return "java/lang/Record".equals(info.superName()) && fields.get(slot).is(Opcodes.ACC_FINAL);
  }

  @Override
  public Action action(Node user) {
    boolean update = Primitives.isAtomicUpdate(user);
    FieldInfo field =
        update
            ? atomicValue(user)
            : user.op() instanceof Op.Field access && !access.isStatic() ? access.resolve() : null;
    for (int slot = 0; field != null && slot < fields.size(); slot++) {
      FieldInfo own = fields.get(slot);
      if (own.owner().same(field.owner())
          && own.name().equals(field.name())
          && own.descriptor().equals(field.descriptor())) {
        return update
            ? new Action.Update(slot)
            : user.kind() == Kind.VOID ? new Action.Store(slot) : new Action.Load(slot);
      }
    }
    return Action.ESCAPE;
  }

  private static @Nullable FieldInfo atomicValue(Node update) {
    ClassInfo atomic = Objects.requireNonNull(Declared.target(update)).owner();
    return atomic.field("value", atomic.name().endsWith("Long") ? "J" : "I");
  }

  @Override
  public List<Node> initial(Node site) {
    return List.of();
  }

  @Override
  public Node materialize(Cursor code, Node site, List<Node> values) {
    return code.addSafe(new Synthetic.Materialize(info, fields), Kind.REF, site.position(), values);
  }
}
