package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.FieldInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * The copy that an enum's {@code values()} makes. No source code can name the compiler's array, so
 * it never changes, and reading it is as good as reading the copy. The one slot holds that array.
 */
public record SnapshotShape(TypeRef type) implements Shape {
  static @Nullable Shape of(Node site) {
    FieldInfo source =
        Declared.isArrayClone(site) && site.input(0).op() instanceof Op.Field access
            ? access.resolve()
            : null;
    int flags =
        Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_FINAL | Opcodes.ACC_SYNTHETIC;
    if (source == null
        || (source.access() & flags) != flags
        || !source.owner().is(Opcodes.ACC_ENUM)
        || !source.descriptor().equals("[L" + source.owner().name() + ";")) {
      return null;
    }
    return new SnapshotShape(TypeRef.of(source.owner(), source.descriptor()));
  }

  @Override
  public List<Type> slots() {
    return List.of(type.type());
  }

  @Override
  public boolean isFrozen(int slot) {
    return false;
  }

  @Override
  public Action action(Node user) {
    return user.op() instanceof Op.ArrayLength || user.op() instanceof Op.ArrayLoad
        ? new Action.Forward(0)
        : Action.ESCAPE;
  }
}
