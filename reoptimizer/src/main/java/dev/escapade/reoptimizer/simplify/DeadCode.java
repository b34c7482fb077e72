package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.FieldInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.objectweb.asm.Opcodes;

/** Removes nodes that have no effect and whose results nothing needs. */
public final class DeadCode {
  private DeadCode() {}

  /** Works on a clean graph, and leaves it clean. */
  public static void remove(Graph graph) {
    List<Node> nodes = graph.nodes();
    boolean[] needed = new boolean[graph.nodeBound()];
    Deque<Node> work = new ArrayDeque<>();
    for (Node node : nodes) {
      if (!needed[node.id()] && !isPure(node)) {
        needed[node.id()] = true;
        markInputs(node, needed, work);
      }
    }
    while (!work.isEmpty()) {
      markInputs(work.remove(), needed, work);
    }
    for (Node node : nodes) {
      if (!needed[node.id()]) {
        node.remove();
      }
    }
    graph.clean();
  }

  private static void markInputs(Node user, boolean[] needed, Deque<Node> work) {
    for (int i = 0; i < user.inputCount(); i++) {
      Node input = user.input(i);
      if (!needed[input.id()]) {
        needed[input.id()] = true;
        work.add(input);
      }
    }
  }

  private static boolean isPure(Node node) {
    Op op = node.op();
    if (node.mayThrow()) {
      return false;
    } else if (op instanceof Op.Field access) {
      FieldInfo field = access.resolve();
      return access.opcode() == Opcodes.GETFIELD
          && field != null
          && !field.is(Opcodes.ACC_VOLATILE);
    } else if (op instanceof Op.Extension extension) {
      return extension.isPure();
    }
    // The calls and arrays that cannot throw are those that materialise an object, and getClass.
    return node.isPhi()
        || node.isCall()
        || op instanceof Op.NewArray
        || op instanceof Op.Arith
        || op instanceof Op.InstanceOf
        || op instanceof Op.ArrayLength
        || op instanceof Op.ClassConstant;
  }
}
