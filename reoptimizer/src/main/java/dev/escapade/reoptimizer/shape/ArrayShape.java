package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** A short array of constant length, with one slot for each element. */
public record ArrayShape(TypeRef type, int length) implements Shape {
  public static final int MAX_LENGTH = 16;

  /**
   * The limit for bytes, which buffers hold. Beyond {@link #MAX_LENGTH}, indexes must be constant.
   */
  public static final int MAX_BYTES = 32;

  static @Nullable Shape of(Node site) {
    if (!(site.op() instanceof Op.NewArray array)
        || site.inputs().size() != 1
        || !array.type().links()) {
      return null;
    }
    Integer length = site.input(0).intValue();
    return length == null
            || length < 0
            || length > (array.type().name().equals("[B") ? MAX_BYTES : MAX_LENGTH)
        ? null
        : new ArrayShape(array.type(), length);
  }

  @Override
  public List<Type> slots() {
    return Collections.nCopies(length, type.component().type());
  }

  @Override
  public boolean isFrozen(int slot) {
    return false;
  }

  @Override
  public Action action(Node user) {
    if (user.op() instanceof Op.ArrayLength) {
      return new Action.Constant(length);
    }
    boolean store = user.op() instanceof Op.ArrayStore;
    if (!store && !(user.op() instanceof Op.ArrayLoad)) {
      return Action.ESCAPE;
    }
    int opcode =
        user.op() instanceof Op.ArrayLoad load
            ? load.opcode()
            : ((Op.ArrayStore) user.op()).opcode();
    if (opcode != type.component().type().getOpcode(store ? Opcodes.IASTORE : Opcodes.IALOAD)) {
      return Action.ESCAPE;
    }
    Integer index = user.input(1).intValue();
    if (length == 0 || (index != null && (index < 0 || index >= length))) {
      return Action.FAIL;
    }
    if (index == null || (store && checksStores())) {
      return length > MAX_LENGTH ? Action.ESCAPE : new Action.Element();
    }
    return store ? new Action.Store(index) : new Action.Load(index);
  }

  /** Whether a store can fail for the class of its value. */
  public boolean checksStores() {
    return Kind.of(type.component().type()) == Kind.REF
        && !type.component().name().equals(Hierarchy.OBJECT);
  }

  @Override
  public List<Node> initial(Node site) {
    return List.of();
  }

  @Override
  public Node materialize(Cursor code, Node site, List<Node> values) {
    Node array = code.addSafe(site.op(), Kind.REF, site.position(), site.inputs());
    Op store = new Op.ArrayStore(type.component().type().getOpcode(Opcodes.IASTORE));
    for (int i = 0; i < length; i++) {
      code.addSafe(
          store, Kind.VOID, site.position(), List.of(array, code.constant(i), values.get(i)));
    }
    return array;
  }
}
