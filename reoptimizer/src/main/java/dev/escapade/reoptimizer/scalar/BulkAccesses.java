package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.escape.Primitives;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.ArrayShape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Turns the calls that read or write several elements of an array into accesses to single ones, so
 * that the array can become virtual. It runs once the array's holders are gone, since that is what
 * makes offsets constant.
 */
final class BulkAccesses {
  private BulkAccesses() {}

  /** Expands a web's calls, unless it escapes anyway. Says whether the graph has changed. */
  static boolean expand(Graph graph, Web web, List<List<Node>> uses) {
    if (web.shapes().size() != 1 || !(web.shapes().get(0) instanceof ArrayShape shape)) {
      return false;
    }
    ColdBlocks cold = graph.flow().cold();
    Map<Node, Runnable> expansions = new LinkedHashMap<>();
    for (Node value : web.values()) {
      for (Node user : uses.get(value.id())) {
        Runnable expansion =
            !web.sites().containsKey(value)
                ? null
                : Primitives.isArrayCopy(user)
                    ? copy(graph, user)
                    : BufferAccess.of(graph, user, value, shape);
        if (expansion != null) {
          expansions.put(user, expansion);
        } else if (!user.isPhi()
            && !cold.isCold(user.block())
            && Shapes.action(shape, user, user.inputs().lastIndexOf(value)).equals(Action.ESCAPE)) {
          return false;
        }
      }
    }
    expansions.values().forEach(Runnable::run);
    return !expansions.isEmpty();
  }

  /** The expansion of a {@code System.arraycopy} that cannot fail, or null. */
  private static @Nullable Runnable copy(Graph graph, Node call) {
    Integer from = call.input(1).intValue();
    Integer to = call.input(3).intValue();
    Integer count = call.input(4).intValue();
    if (from == null || to == null || count == null || count < 0 || count > ArrayShape.MAX_BYTES) {
      return null;
    }
    Type element = element(call.input(0), from, count);
    if (element == null || !element.equals(element(call.input(2), to, count))) {
      return null;
    }
    return () -> {
      // The two ranges may overlap.
      List<Node> values = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        values.add(
            before(
                graph,
                call,
                new Op.ArrayLoad(element.getOpcode(Opcodes.IALOAD)),
                Kind.of(element),
                call.input(0),
                graph.constant(from + i)));
      }
      for (int i = 0; i < count; i++) {
        before(
            graph,
            call,
            new Op.ArrayStore(element.getOpcode(Opcodes.IASTORE)),
            Kind.VOID,
            call.input(2),
            graph.constant(to + i),
            values.get(i));
      }
      call.remove();
    };
  }

  /**
   * The element type of a new array of primitives or {@code Object} that has a range; else null.
   */
  private static @Nullable Type element(Node array, int start, int count) {
    if (!(array.op() instanceof Op.NewArray made) || array.inputs().size() != 1) {
      return null;
    }
    Integer length = array.input(0).intValue();
    Type element = made.type().component().type();
    return length != null
            && start >= 0
            && start <= (long) length - count
            && (Kind.of(element) != Kind.REF || element.getInternalName().equals(Hierarchy.OBJECT))
        ? element
        : null;
  }

  /** Adds a node that cannot throw ahead of a call. */
  static Node before(Graph graph, Node call, Op op, Kind kind, Node... inputs) {
    Node node = graph.insertBefore(call, op, kind, List.of(inputs));
    node.markSafe();
    return node;
  }
}
