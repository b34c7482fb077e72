package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.objectweb.asm.Opcodes;

/** The operand stack while bytecode is read: one entry per value, whatever its size. */
final class Operands {
  private final List<Node> values = new ArrayList<>();

  List<Node> values() {
    return values;
  }

  void push(Node value) {
    if (value.kind() != Kind.VOID) {
      values.add(value);
    }
  }

  /** Pops values of these kinds, and returns them deepest first. */
  List<Node> pop(List<Kind> kinds) {
    Node[] popped = new Node[kinds.size()];
    for (int i = popped.length - 1; i >= 0; i--) {
      popped[i] = pop(kinds.get(i));
    }
    return Arrays.asList(popped);
  }

  Node pop(Kind kind) {
    if (values.isEmpty()) {
      throw new Refusal("malformed code: the operand stack underflows");
    }
    Node top = values.remove(values.size() - 1);
    if (top.kind() != kind) {
      throw new Refusal("malformed code: an operand has the wrong type");
    }
    return top;
  }

  /** Runs one of the instructions from {@code pop} to {@code swap}. */
  void shuffle(int opcode) {
    if (opcode == Opcodes.POP || opcode == Opcodes.POP2) {
      popSlots(opcode == Opcodes.POP ? 1 : 2);
    } else if (opcode == Opcodes.SWAP) {
      List<Node> top = popSlots(1);
      List<Node> below = popSlots(1);
      values.addAll(top);
      values.addAll(below);
    } else {
      int form = opcode - Opcodes.DUP;
      List<Node> top = popSlots(form / 3 + 1);
      List<Node> below = popSlots(form % 3);
      values.addAll(top);
      values.addAll(below);
      values.addAll(top);
    }
  }

  private List<Node> popSlots(int slots) {
    List<Node> popped = new ArrayList<>();
    int left = slots;
    while (left > 0 && !values.isEmpty()) {
      popped.add(0, values.remove(values.size() - 1));
      left -= popped.get(0).kind().size();
    }
    if (left != 0) {
      throw new Refusal("malformed code: a stack instruction does not fit its operands");
    }
    return popped;
  }
}
