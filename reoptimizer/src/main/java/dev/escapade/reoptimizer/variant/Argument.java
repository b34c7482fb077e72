package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * How a variant receives an object that was never made. Beside the reference, which is then null,
 * it takes a flag and the fields, and goes on with an object of its own. The caller gives an object
 * away like this only if it has no further use for it, so there are never two.
 *
 * @param index the parameter of the original method, counting its receiver
 */
public record Argument(int index, ClassInfo type) {
  List<FieldInfo> fields() {
    return Objects.requireNonNull(Hierarchy.layout(type));
  }

  /** The parameters that the variant has for this argument, after those of its method. */
  List<Type> parameters() {
    List<Type> types = new ArrayList<>(List.of(Type.INT_TYPE));
    for (FieldInfo field : fields()) {
      types.add(
          switch (Kind.of(field.descriptor())) {
            case INT -> Type.INT_TYPE;
            case REF -> Type.getType(Object.class);
            default -> Type.getType(field.descriptor());
          });
    }
    return types;
  }

  /** Replaces the object among a call's operands, and adds the flag and the fields. */
  void send(Graph graph, Cursor code, List<Node> operands) {
    Node object = operands.get(index);
    Node virtual = code.add(new Synthetic.IsVirtual(type), Kind.INT, List.of(object));
    List<Variable> values =
        fields().stream().map(field -> new Variable(Kind.of(field.descriptor()))).toList();
    values.forEach(value -> code.write(value, graph.zero(value.kind())));
    Block ready = graph.newBlock();
    code.require(Condition.NE, virtual, code.constant(0), ready);
    for (int i = 0; i < values.size(); i++) {
      Variable value = values.get(i);
      code.write(
          value,
          code.addSafe(
              Carriers.access(Opcodes.GETFIELD, fields().get(i)),
              value.kind(),
              graph.start(),
              List.of(object)));
    }
    code.jump(ready);
    operands.set(index, code.add(new Synthetic.Release(type), Kind.REF, List.of(object)));
    operands.add(virtual);
    values.forEach(value -> operands.add(code.read(value)));
  }

  /** The object that the variant works with, given the reference and its {@link #parameters}. */
  Node receive(Graph graph, Cursor code, Node reference, List<Node> parameters) {
    Variable object = new Variable(Kind.REF);
    code.write(object, reference);
    Block ready = graph.newBlock();
    code.require(Condition.NE, parameters.get(0), code.constant(0), ready);
    code.require(Condition.EQ, reference, graph.constant(null), ready);
    Node made = code.add(new Synthetic.Allocate(type), Kind.REF, List.of());
    for (int i = 0; i < fields().size(); i++) {
      code.addSafe(
          Carriers.access(Opcodes.PUTFIELD, fields().get(i)),
          Kind.VOID,
          graph.start(),
          List.of(made, parameters.get(i + 1)));
    }
    code.write(object, made);
    code.jump(ready);
    return code.read(object);
  }
}
