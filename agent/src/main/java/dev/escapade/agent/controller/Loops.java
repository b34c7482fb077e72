package dev.escapade.agent.controller;

import java.util.HashSet;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Where the loops of sampled methods are, by source line. */
final class Loops {
  /**
   * The loops of one method.
   *
   * @param lines those between a backward jump and its target
   * @param openEnded those of them in a loop that neither counts nor iterates, such as {@code while
   *     (running)}
   */
  record OfMethod(boolean any, Set<Integer> lines, Set<Integer> openEnded) {
    static final OfMethod NONE = new OfMethod(false, Set.of(), Set.of());

    /** Without line numbers, a frame may be anywhere. */
    boolean contains(int line) {
      return line < 0 ? any : lines.contains(line);
    }
  }

  private Loops() {}

  static OfMethod of(MethodNode method) {
    org.objectweb.asm.tree.AbstractInsnNode[] code = method.instructions.toArray();
    int[] lineAt = new int[code.length];
    int[] stepsBefore = new int[code.length + 1];
    Set<Integer> lines = new HashSet<>();
    Set<Integer> openEnded = new HashSet<>();
    int line = -1;
    for (int i = 0; i < code.length; i++) {
      line = code[i] instanceof LineNumberNode number ? number.line : line;
      lineAt[i] = line;
      boolean steps =
          code[i].getOpcode() == Opcodes.IINC
              || (code[i] instanceof MethodInsnNode call && call.name.equals("hasNext"));
      stepsBefore[i + 1] = stepsBefore[i] + (steps ? 1 : 0);
      int head = code[i] instanceof JumpInsnNode jump ? method.instructions.indexOf(jump.label) : i;
      for (int at = head + 1; at <= i; at++) {
        lines.add(lineAt[at]);
        if (stepsBefore[i] == stepsBefore[head]) {
          openEnded.add(lineAt[at]);
        }
      }
    }
    return lines.isEmpty() ? OfMethod.NONE : new OfMethod(true, lines, openEnded);
  }
}
