package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** Folds integer arithmetic. Floating point is left to the JIT. */
public final class Arithmetic {
  private Arithmetic() {}

  /** An existing node or a constant that has the operation's value, or null. */
  static @Nullable Node fold(Graph graph, int opcode, List<Node> inputs) {
    Node last = inputs.get(inputs.size() - 1);
    if (Objects.equals(last.intValue(), 0)
        && (opcode == Opcodes.IADD || opcode == Opcodes.ISUB || opcode == Opcodes.IOR)) {
      return inputs.get(0);
    }
    if (opcode == Opcodes.IADD && Objects.equals(inputs.get(0).intValue(), 0)) {
      return last;
    }
    Object value =
        inputs.get(0).op() instanceof Op.Const a
                && a.value() instanceof Number x
                && last.op() instanceof Op.Const b
                && b.value() instanceof Number y
            ? evaluate(opcode, x, y)
            : null;
    return value == null ? Reassembly.fold(opcode, inputs) : graph.constant(value);
  }

  /** The result of an operation, or null if it is not folded. A unary one ignores {@code y}. */
  public static @Nullable Number evaluate(int opcode, Number x, Number y) {
    int a = x.intValue();
    int b = y.intValue();
    return switch (opcode) {
      case Opcodes.IADD -> a + b;
      case Opcodes.ISUB -> a - b;
      case Opcodes.IMUL -> a * b;
      case Opcodes.IDIV -> b == 0 ? null : (Number) (a / b);
      case Opcodes.IREM -> b == 0 ? null : (Number) (a % b);
      case Opcodes.INEG -> -a;
      case Opcodes.ISHL -> a << b;
      case Opcodes.ISHR -> a >> b;
      case Opcodes.IUSHR -> a >>> b;
      case Opcodes.IAND -> a & b;
      case Opcodes.IOR -> a | b;
      case Opcodes.IXOR -> a ^ b;
      case Opcodes.I2B -> (int) (byte) a;
      case Opcodes.I2C -> (int) (char) a;
      case Opcodes.I2S -> (int) (short) a;
      case Opcodes.L2I -> a;
      case Opcodes.I2L -> x.longValue();
      case Opcodes.LCMP -> Integer.signum(Long.compare(x.longValue(), y.longValue()));
      default -> evaluateLong(opcode, x.longValue(), y.longValue());
    };
  }

  private static @Nullable Long evaluateLong(int opcode, long a, long b) {
    return switch (opcode) {
      case Opcodes.LADD -> a + b;
      case Opcodes.LSUB -> a - b;
      case Opcodes.LMUL -> a * b;
      case Opcodes.LDIV -> b == 0 ? null : (Long) (a / b);
      case Opcodes.LREM -> b == 0 ? null : (Long) (a % b);
      case Opcodes.LNEG -> -a;
      case Opcodes.LSHL -> a << b;
      case Opcodes.LSHR -> a >> b;
      case Opcodes.LUSHR -> a >>> b;
      case Opcodes.LAND -> a & b;
      case Opcodes.LOR -> a | b;
      case Opcodes.LXOR -> a ^ b;
      default -> null;
    };
  }
}
