package dev.escapade.agent.controller;

import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Moves samples to the line by which the optimiser knows their objects. The JVM names the line of
 * {@code new}, and the optimiser that of the constructor's call, which is later if the arguments
 * span lines.
 */
final class AllocationLines {
  /** A place with fewer samples is not worth reading its class. */
  private static final int MIN_SAMPLES = 2;

  private AllocationLines() {}

  static List<Trace> align(List<Trace> traces, Loader jdk) {
    List<Trace> aligned = new ArrayList<>();
    for (List<Trace> same :
        traces.stream()
            .collect(Collectors.groupingBy(Trace::place, LinkedHashMap::new, Collectors.toList()))
            .values()) {
      Trace first = same.get(0);
      int line = first.place().line();
      MethodInfo method =
          first.type().endsWith("]") || same.stream().mapToInt(Trace::count).sum() < MIN_SAMPLES
              ? null
              : first.method(0, jdk);
      int call =
          method == null ? line : ofConstructor(method, line, first.type().replace('.', '/'));
      same.forEach(trace -> aligned.add(call == line ? trace : trace.atLine(call)));
    }
    return aligned;
  }

  /** Where the constructor is called of the object whose {@code new} is on a line. */
  static int ofConstructor(MethodInfo method, int line, String type) {
    Deque<Integer> open = new ArrayDeque<>();
    int found = line;
    int at = -1;
    for (AbstractInsnNode insn : method.code().instructions) {
      if (insn instanceof LineNumberNode number) {
        at = number.line;
      } else if (insn instanceof TypeInsnNode made
          && made.getOpcode() == Opcodes.NEW
          && made.desc.equals(type)) {
        open.push(at);
      } else if (insn instanceof MethodInsnNode call
          && call.name.equals("<init>")
          && call.owner.equals(type)
          && !open.isEmpty()) {
        found = open.pop() == line ? at : found;
        if (at == line) {
          return line;
        }
      }
    }
    return found;
  }
}
