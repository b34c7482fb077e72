package dev.escapade.analysis.ir;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * The local variables while bytecode is read. A load needs no node if its slot is a parameter that
 * is never assigned, or if the value has been seen since the last jump target.
 */
final class Locals {
  private static final List<Kind> KINDS = List.of(Kind.values());

  private final Graph graph;
  private final Map<Integer, Slot> slots = new HashMap<>();
  private int stretch;

  private static final class Slot {
    final Variable variable;
    @Nullable Node value;

    /** The stretch of code that {@code value} is good for. */
    int until;

    Slot(Kind kind) {
      variable = new Variable(kind);
    }
  }

  Locals(Graph graph, AbstractInsnNode[] instructions) {
    this.graph = graph;
    BitSet assigned = new BitSet();
    for (AbstractInsnNode insn : instructions) {
      if (insn instanceof VarInsnNode access && insn.getOpcode() >= Opcodes.ISTORE) {
        assigned.set(access.var);
      } else if (insn instanceof IincInsnNode increment) {
        assigned.set(increment.var);
      }
    }
    int index = 0;
    for (Node parameter : graph.parameters()) {
      if (assigned.get(index)) {
        store(graph.entry(), index, parameter);
      } else {
        Slot slot = slot(index, parameter.kind());
        slot.value = parameter;
        slot.until = Integer.MAX_VALUE;
      }
      index += parameter.kind().size();
    }
  }

  private Slot slot(int index, Kind kind) {
    // Small keys need no box of their own.
    Integer key = index * 8 + KINDS.indexOf(kind);
    Slot slot = slots.get(key);
    if (slot == null) {
      slot = new Slot(kind);
      slots.put(key, slot);
    }
    return slot;
  }

  /** The variable that carries an operand across a jump. */
  Variable operand(int depth, Kind kind) {
    return slot(-1 - depth, kind).variable;
  }

  /** Forgets the values seen so far, as other paths lead to the code that follows. */
  void atJumpTarget() {
    stretch++;
  }

  Node load(Block block, int index, Kind kind) {
    Slot slot = slot(index, kind);
    if (slot.value == null || slot.until < stretch) {
      slot.value = Variables.read(graph, block, slot.variable);
      slot.until = stretch;
    }
    return slot.value;
  }

  void store(Block block, int index, Node value) {
    Slot slot = slot(index, value.kind());
    Variables.write(graph, block, slot.variable, value);
    slot.value = value;
    slot.until = stretch;
  }
}
