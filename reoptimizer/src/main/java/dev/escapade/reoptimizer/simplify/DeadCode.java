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
      if (!isPure(node)) {
        needed[node.id()] = true;
        work.add(node);
      }
    }
    while (!work.isEmpty()) {
      for (Node input : work.remove().inputs()) {
        if (!needed[input.id()]) {
          needed[input.id()] = true;
          work.add(input);
        }
      }
    }
    nodes.stream().filter(node -> !needed[node.id()]).forEach(Node::remove);
    graph.clean();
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
