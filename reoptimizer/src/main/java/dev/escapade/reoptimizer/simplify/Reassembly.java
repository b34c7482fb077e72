package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** Recognises a number that is taken apart into bytes and put together again in the same order. */
final class Reassembly {
  private static final long BYTE = 0xFF;

  /** The value {@code whole & mask}. */
  private record Part(Node whole, long mask) {}

  private Reassembly() {}

  /** The existing node that an {@code lor} or {@code l2i} of such bytes amounts to, or null. */
  static @Nullable Node fold(int opcode, List<Node> inputs) {
    if (opcode == Opcodes.LOR) {
      Part part = join(inputs, Long.BYTES);
      return part != null && part.mask == -1 ? part.whole : null;
    }
    Part part = opcode == Opcodes.L2I ? part(inputs.get(0), Integer.BYTES) : null;
    return part != null && (int) part.mask == -1 ? operand(part.whole, Opcodes.I2L) : null;
  }

  private static @Nullable Part join(List<Node> sides, int depth) {
    Part right = depth == 0 ? null : part(sides.get(1), 0);
    Part left = right == null ? null : part(sides.get(0), depth - 1);
    return left != null && right != null && left.whole.equals(right.whole)
        ? new Part(left.whole, left.mask | right.mask)
        : null;
  }

  /** Matches an {@code or} of terms {@code (long) ((byte) (whole >>> shift) & 0xFF) << shift}. */
  private static @Nullable Part part(Node node, int depth) {
    if (operand(node, Opcodes.LOR) != null) {
      return join(node.inputs(), depth);
    }
    Node masked = operand(operand(node, Opcodes.LSHL), Opcodes.I2L);
    Node shifted = operand(operand(operand(masked, Opcodes.IAND), Opcodes.I2B), Opcodes.L2I);
    Node whole = operand(shifted, Opcodes.LUSHR);
    if (masked == null || shifted == null || whole == null) {
      return null;
    }
    Integer shift = node.input(1).intValue();
    return shift != null
            && shift.equals(shifted.input(1).intValue())
            && Objects.equals(masked.input(1).intValue(), (int) BYTE)
        ? new Part(whole, BYTE << shift)
        : null;
  }

  private static @Nullable Node operand(@Nullable Node node, int opcode) {
    return node != null && node.op() instanceof Op.Arith arith && arith.opcode() == opcode
        ? node.input(0)
        : null;
  }
}
