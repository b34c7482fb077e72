package dev.escapade.agent.explain;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Lists the allocations and locks of a method that has no SSA form, such as one with {@code jsr}.
 */
final class UnreadMethod {
  private static final List<String> PRIMITIVES =
      List.of("boolean", "char", "float", "double", "byte", "short", "int", "long");

  private UnreadMethod() {}

  static List<Decision> decisions(MethodInfo method, String reason) {
    List<Decision> all = new ArrayList<>();
    int line = -1;
    int index = 0;
    try {
      for (AbstractInsnNode insn : method.code().instructions) {
        line = insn instanceof LineNumberNode number ? number.line : line;
        String type = typeAt(insn);
        if (type != null) {
          all.add(
              new Decision(
                  insn.getOpcode() == Opcodes.MONITORENTER
                      ? Decision.Subject.LOCK
                      : Decision.Subject.ALLOCATION,
                  new Position(method, index, line, null),
                  type,
                  Decision.Verdict.KEPT,
                  reason,
                  List.of()));
        }
        index += insn.getOpcode() >= 0 ? 1 : 0;
      }
    } catch (Refusal | IndexOutOfBoundsException | IllegalArgumentException malformed) {
      // The JVM would not run it either.
      return List.of();
    }
    return all;
  }

  private static @Nullable String typeAt(AbstractInsnNode insn) {
    return switch (insn.getOpcode()) {
      case Opcodes.NEW -> Type.getObjectType(((TypeInsnNode) insn).desc).getClassName();
      case Opcodes.ANEWARRAY ->
          Type.getObjectType(((TypeInsnNode) insn).desc).getClassName() + "[]";
      case Opcodes.NEWARRAY ->
          PRIMITIVES.get(((IntInsnNode) insn).operand - Opcodes.T_BOOLEAN) + "[]";
      case Opcodes.MULTIANEWARRAY ->
          Type.getType(((MultiANewArrayInsnNode) insn).desc).getClassName();
      case Opcodes.MONITORENTER -> "java.lang.Object";
      default -> null;
    };
  }
}
