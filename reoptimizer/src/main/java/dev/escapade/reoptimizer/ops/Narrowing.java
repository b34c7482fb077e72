package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import java.util.List;
import java.util.function.BiFunction;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The JVM cuts an int down when it stores or returns it as a boolean, byte, char or short. */
public final class Narrowing {
  private static final int MAX_DEPTH = 3;

  private Narrowing() {}

  /** The value as a field, array element or result of this type holds it. */
  public static Node to(Type type, Node value, Graph graph, BiFunction<Op, List<Node>, Node> add) {
    if (type.getSort() < Type.BOOLEAN
        || type.getSort() > Type.SHORT
        || fits(type, value, MAX_DEPTH)) {
      return value;
    }
    return switch (type.getSort()) {
      case Type.BOOLEAN -> add.apply(new Op.Arith(Opcodes.IAND), List.of(value, graph.constant(1)));
      case Type.BYTE -> add.apply(new Op.Arith(Opcodes.I2B), List.of(value));
      case Type.CHAR -> add.apply(new Op.Arith(Opcodes.I2C), List.of(value));
      default -> add.apply(new Op.Arith(Opcodes.I2S), List.of(value));
    };
  }

  private static boolean fits(Type type, Node value, int depth) {
    Integer constant = value.intValue();
    if (constant != null) {
      return constant == 0 || constant == 1;
    }
    if (value.isPhi()) {
      return depth > 0 && value.inputs().stream().allMatch(input -> fits(type, input, depth - 1));
    }
    // A parameter is whatever int the caller pushed.
    TypeRef declared = value.op() instanceof Op.Param ? null : Declared.type(value);
    return value.op() instanceof Op.InstanceOf
        || (declared != null && declared.type().equals(type));
  }
}
