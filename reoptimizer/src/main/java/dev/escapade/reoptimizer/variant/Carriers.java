package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * How a variant returns an object that it never made. The caller lends it an array for primitive
 * fields and one for references. The variant fills them as the last thing it does, and returns the
 * first array in place of a result; the caller reads them at once. So one pair serves a whole
 * recursion, and no other code or thread ever sees it.
 */
public final class Carriers {
  private final Parcel parcel;
  private final List<Carrier> arrays = new ArrayList<>();

  /** Stands for one of the arrays until the method's objects have been replaced. */
  private record Carrier(String descriptor, int length) implements Op.Extension {
    @Override
    public boolean isPure() {
      return true;
    }
  }

  Carriers(Parcel parcel) {
    this.parcel = parcel;
    int references = Collections.frequency(parcel.parts(), Kind.REF);
    if (references < parcel.parts().size()) {
      arrays.add(new Carrier("[J", parcel.parts().size() - references));
    }
    if (references > 0) {
      arrays.add(new Carrier("[Ljava/lang/Object;", references));
    }
  }

  TypeRef type() {
    return parcel.type();
  }

  /** The parameters that a variant has after those of its method. */
  List<Type> parameters() {
    return arrays.stream().map(array -> Type.getType(array.descriptor)).toList();
  }

  /** The caller's arrays. */
  List<Node> lend(Cursor code) {
    return arrays.stream().map(array -> code.add(array, Kind.REF, List.of())).toList();
  }

  /**
   * Ends a variant: with the fields of its result if that is still virtual, else with the result.
   */
  void send(Graph graph, Cursor code, Node result, List<Node> lent) {
    Position at = graph.start();
    Node virtual = code.add(parcel.test(), Kind.INT, List.of(result));
    Block real = code.assume(Condition.NE, virtual, code.constant(0));
    int[] used = new int[2];
    for (int i = 0; i < parcel.parts().size(); i++) {
      Node value = parcel.part(code, at, result, i);
      boolean reference = value.kind() == Kind.REF;
      code.addSafe(
          new Op.ArrayStore(reference ? Opcodes.AASTORE : Opcodes.LASTORE),
          Kind.VOID,
          at,
          List.of(
              lent.get(reference ? lent.size() - 1 : 0),
              code.constant(used[reference ? 1 : 0]++),
              encode(code, at, value)));
    }
    code.leave(new Op.Return(), List.of(lent.get(0)));
    code.moveTo(real);
    code.leave(new Op.Return(), List.of(result));
  }

  /** Returns what a variant has answered, as a new object if it sent fields. */
  void receive(Graph graph, Cursor code, Node answer, List<Node> lent) {
    Position at = graph.start();
    Block real = code.assume(Condition.EQ, answer, lent.get(0));
    List<Node> parts = new ArrayList<>();
    int[] used = new int[2];
    for (Kind kind : parcel.parts()) {
      boolean reference = kind == Kind.REF;
      Node array = lent.get(reference ? lent.size() - 1 : 0);
      Node index = code.constant(used[reference ? 1 : 0]++);
      Node value =
          code.addSafe(
              new Op.ArrayLoad(reference ? Opcodes.AALOAD : Opcodes.LALOAD),
              reference ? Kind.REF : Kind.LONG,
              at,
              List.of(array, index));
      if (reference) {
        // The array outlives the result, and must not keep alive what that held.
        code.addSafe(
            new Op.ArrayStore(Opcodes.AASTORE),
            Kind.VOID,
            at,
            List.of(array, index, graph.constant(null)));
      }
      parts.add(decode(code, at, value, kind));
    }
    code.leave(new Op.Return(), List.of(parcel.make(code, at, parts)));
    code.moveTo(real);
    code.leave(new Op.Return(), List.of(answer));
  }

  static Op access(int opcode, FieldInfo field) {
    ClassInfo owner = field.owner();
    return new Op.Field(
        opcode, new Member(owner, owner.name(), field.name(), field.descriptor(), false));
  }

  private static Node encode(Cursor code, Position at, Node value) {
    return switch (value.kind()) {
      case INT -> code.add(new Op.Arith(Opcodes.I2L), Kind.LONG, List.of(value));
      case FLOAT -> encode(code, at, bits(code, at, "Float", "floatToRawIntBits", "(F)I", value));
      case DOUBLE -> bits(code, at, "Double", "doubleToRawLongBits", "(D)J", value);
      case LONG, REF, VOID -> value;
    };
  }

  private static Node decode(Cursor code, Position at, Node value, Kind kind) {
    return switch (kind) {
      case INT -> code.add(new Op.Arith(Opcodes.L2I), Kind.INT, List.of(value));
      case FLOAT ->
          bits(code, at, "Float", "intBitsToFloat", "(I)F", decode(code, at, value, Kind.INT));
      case DOUBLE -> bits(code, at, "Double", "longBitsToDouble", "(J)D", value);
      case LONG, REF, VOID -> value;
    };
  }

  private static Node bits(
      Cursor code, Position at, String box, String name, String descriptor, Node value) {
    Member member = new Member(at.context(), "java/lang/" + box, name, descriptor, false);
    return code.addSafe(
        new Op.Invoke(Opcodes.INVOKESTATIC, member),
        Kind.of(Type.getReturnType(descriptor)),
        at,
        List.of(value));
  }

  /**
   * Gives the arrays a place: a variant passes its own on, and any other method makes each when it
   * first needs it. Results that are not virtual by now never will be.
   */
  public static void lower(Attempt attempt) {
    Graph graph = attempt.graph();
    Map<Carrier, Variable> made = new HashMap<>();
    boolean changed = false;
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Synthetic.IsVirtual) {
        node.replaceWith(graph.constant(0));
        changed = true;
      } else if (node.op() instanceof Synthetic.Release) {
        node.replaceWith(node.input(0));
        changed = true;
      } else if (node.op() instanceof Carrier carrier) {
        if (graph.method().owner().name().contains(Link.Variant.MARK)) {
          node.replaceWith(parameter(graph, carrier));
        } else {
          makeOnce(
              graph, node, carrier, made.computeIfAbsent(carrier, c -> new Variable(Kind.REF)));
        }
        changed = true;
      }
    }
    if (changed) {
      Variables.resolve(graph);
      Simplifier.run(attempt);
    }
  }

  private static Node parameter(Graph graph, Carrier carrier) {
    List<Type> types = List.of(Type.getArgumentTypes(graph.method().descriptor()));
    return graph.parameters().get(types.lastIndexOf(Type.getType(carrier.descriptor)));
  }

  private static void makeOnce(Graph graph, Node node, Carrier carrier, Variable array) {
    Cut cut = Cut.of(graph, node);
    Block ready = graph.newBlock();
    cut.require(Condition.EQ, cut.read(array), graph.constant(null), ready);
    Op make = new Op.NewArray(TypeRef.of(graph.method().owner(), carrier.descriptor));
    cut.write(
        array, cut.addSafe(make, Kind.REF, node.position(), List.of(cut.constant(carrier.length))));
    cut.jump(ready);
    cut.finish(cut.read(array));
  }
}
