package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.shape.ArrayShape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.List;
import java.util.Objects;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Spells out clones and matrices of a small constant size as plain arrays, which can be virtual.
 */
final class SmallArrays {
  private static final int MAX_ROWS = 4;

  private SmallArrays() {}

  /** Changes a node in place if it is one of these, and says whether it was. */
  static boolean spellOut(Graph graph, Shapes shapes, Node node) {
    if (Declared.isArrayClone(node)
        && Objects.requireNonNull(Declared.member(node)).ownerType().links()
        && shapes.of(node.input(0)) instanceof ArrayShape source
        && source.length() <= ArrayShape.MAX_LENGTH) {
      clone(graph, node, source);
    } else if (node.op() instanceof Op.NewArray matrix
        && node.inputs().size() == 2
        && matrix.type().links()
        && isAtMost(node.input(0), MAX_ROWS)
        && isAtMost(node.input(1), ArrayShape.MAX_LENGTH)) {
      rows(graph, node, matrix.type());
    } else {
      return false;
    }
    return true;
  }

  private static boolean isAtMost(Node length, int most) {
    Integer value = length.intValue();
    return value != null && value >= 0 && value <= most;
  }

  private static void clone(Graph graph, Node copy, ArrayShape shape) {
    Node source = copy.input(0);
    copy.setResume(null, List.of());
    copy.setOp(source.op());
    copy.inputs().set(0, graph.constant(shape.length()));
    Type element = shape.type().component().type();
    Node last = copy;
    for (int i = 0; i < shape.length(); i++) {
      Node index = graph.constant(i);
      Node value =
          after(
              graph,
              last,
              new Op.ArrayLoad(element.getOpcode(Opcodes.IALOAD)),
              Kind.of(element),
              source,
              index);
      last =
          after(
              graph,
              value,
              new Op.ArrayStore(element.getOpcode(Opcodes.IASTORE)),
              Kind.VOID,
              copy,
              index,
              value);
    }
  }

  private static void rows(Graph graph, Node matrix, TypeRef type) {
    Node width = matrix.inputs().remove(1);
    Node last = matrix;
    for (int i = 0; i < Objects.requireNonNull(matrix.input(0).intValue()); i++) {
      // Decisions are kept by position, so each row needs its own.
      Position own =
          Callee.place(new Position(graph.method(), i, -1, null), matrix.position(), true);
      last =
          after(
              graph,
              last,
              new Op.ArrayStore(Opcodes.AASTORE),
              Kind.VOID,
              matrix,
              graph.constant(i));
      Block block = last.block();
      Node row =
          graph.insert(
              block,
              block.nodes().indexOf(last),
              new Op.NewArray(type.component()),
              Kind.REF,
              own,
              List.of(width));
      row.markSafe();
      last.inputs().add(row);
    }
  }

  private static Node after(Graph graph, Node anchor, Op op, Kind kind, Node... inputs) {
    Node node = graph.insertAfter(anchor, op, kind, List.of(inputs));
    node.markSafe();
    return node;
  }
}
