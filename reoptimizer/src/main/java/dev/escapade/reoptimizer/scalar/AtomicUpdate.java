package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.ops.Cut;
import java.util.List;
import org.objectweb.asm.Opcodes;

/**
 * The plain code for an update of an {@code AtomicInteger} or {@code AtomicLong} that is virtual.
 */
final class AtomicUpdate {
  private AtomicUpdate() {}

  /** Fills the cut of a call with these operands, for an object whose value is in {@code cell}. */
  static void perform(Graph graph, Cut cut, String method, List<Node> operands, Variable cell) {
    Node old = cut.read(cell);
    boolean wide = cell.kind() == Kind.LONG;
    switch (method) {
      case "getAndSet", "lazySet" -> {
        cut.write(cell, operands.get(1));
        cut.finish(old);
      }
      case "compareAndSet", "weakCompareAndSetVolatile" -> {
        Block differs =
            wide
                ? cut.assume(
                    Condition.EQ,
                    cut.add(new Op.Arith(Opcodes.LCMP), Kind.INT, List.of(old, operands.get(1))),
                    cut.constant(0))
                : cut.assume(Condition.EQ, old, operands.get(1));
        cut.write(cell, operands.get(2));
        cut.finish(cut.constant(1));
        cut.moveTo(differs);
        cut.finish(cut.constant(0));
      }
      default -> {
        int unit = method.contains("ecrement") ? -1 : 1;
        Node step =
            operands.size() > 1
                ? operands.get(1)
                : wide ? graph.constant((long) unit) : cut.constant(unit);
        Node sum =
            cut.add(
                new Op.Arith(wide ? Opcodes.LADD : Opcodes.IADD), cell.kind(), List.of(old, step));
        cut.write(cell, sum);
        cut.finish(method.startsWith("getAnd") ? old : sum);
      }
    }
  }
}
