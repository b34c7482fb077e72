package dev.escapade.reoptimizer.shape;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The result of a call that is made only where it is needed, with one slot for each operand. */
public record DeferredShape(Op.Invoke call) implements Shape {
  static @Nullable Shape of(Node site) {
    return site.op() instanceof Synthetic.Deferred deferred
        ? new DeferredShape(deferred.call())
        : null;
  }

  @Override
  public TypeRef type() {
    return new TypeRef(call.member().context(), Type.getReturnType(call.member().descriptor()));
  }

  @Override
  public List<Type> slots() {
    List<Type> slots = new ArrayList<>(List.of(Type.getArgumentTypes(call.member().descriptor())));
    if (call.opcode() != Opcodes.INVOKESTATIC) {
      slots.add(0, call.member().ownerType().type());
    }
    return slots;
  }

  @Override
  public boolean isFrozen(int slot) {
    return true;
  }

  @Override
  public Action action(Node user) {
    return Action.ESCAPE;
  }

  @Override
  public Node materialize(Cursor code, Node site, List<Node> values) {
    return code.addSafe(call, Kind.REF, site.position(), values);
  }

  @Override
  public boolean allocates() {
    return false;
  }
}
