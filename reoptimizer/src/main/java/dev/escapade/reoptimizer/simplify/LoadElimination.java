package dev.escapade.reoptimizer.simplify;

import dev.escapade.analysis.escape.Summaries;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.ops.Initialization;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Reuses a field's value while no store, call or synchronisation can have changed it. Only objects
 * that may become virtual are worth it: each load of theirs would become a test and a merge. No
 * value is carried into a loop, so a loop that polls a field still reads it.
 */
final class LoadElimination {
  private static final int MAX_KNOWN = 64;

  private record Place(Node object, FieldInfo field) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Place that && object.equals(that.object) && field.equals(that.field);
    }

    @Override
    public int hashCode() {
      return 31 * object.id() + field.name().hashCode();
    }
  }

  private LoadElimination() {}

  /** Works on a clean graph, and says whether it changed. */
  static boolean run(Graph graph, Summaries summaries) {
    Map<Block, Map<Place, Node>> atEnd = new HashMap<>();
    boolean changed = false;
    for (Block block : graph.blocks()) {
      if (block.nodes().isEmpty() && block.predecessors().size() == 1) {
        // Nothing changes here, so the map can be shared.
        Map<Place, Node> same = atEnd.get(block.predecessors().get(0));
        if (same != null && !block.isLanding()) {
          atEnd.put(block, same);
        }
        continue;
      }
      Map<Place, Node> known = atStart(block, atEnd);
      for (Node node : block.nodes()) {
        FieldInfo field = node.op() instanceof Op.Field access ? access.resolve() : null;
        if (field != null && !field.is(Opcodes.ACC_VOLATILE | Opcodes.ACC_STATIC)) {
          changed |= access(node, field, known);
        } else if (node.op() instanceof Synthetic.Allocate made) {
          for (FieldInfo own :
              Objects.requireNonNullElse(Hierarchy.layout(made.type()), List.<FieldInfo>of())) {
            if (known.size() < MAX_KNOWN) {
              known.put(new Place(node, own), graph.zero(Kind.of(Type.getType(own.descriptor()))));
            }
          }
        } else if (node.op() instanceof Op.Invoke
            && !known.isEmpty()
            && !Declared.isBoxing(node)
            && summaries.isQuiet(node)) {
          known.keySet().removeIf(place -> !staysThroughQuietCalls(place.field));
        } else if (!known.isEmpty()
            && (node.isCall() ? !Declared.isBoxing(node) : mayRunOtherCode(node, field))) {
          known.clear();
        }
      }
      if (!known.isEmpty()) {
        atEnd.put(block, known);
      }
    }
    return changed;
  }

  /**
   * Only reflection or native code writes a final field, and a quiet call runs neither. Before Java
   * 9 any method of the field's class may, as the setters of Scala's traits do.
   */
  private static boolean staysThroughQuietCalls(FieldInfo field) {
    return field.is(Opcodes.ACC_FINAL) && field.owner().version() >= Opcodes.V9;
  }

  private static boolean mayRunOtherCode(Node node, @Nullable FieldInfo field) {
    Op op = node.op();
    if (op instanceof Op.Field) {
      return field == null
          || field.is(Opcodes.ACC_VOLATILE)
          || Initialization.matters(new Op.Initialize(TypeRef.of(field.owner())), node.position());
    }
    return op instanceof Op.Initialize
        || op instanceof Op.MonitorEnter
        || op instanceof Op.LinkedConstant;
  }

  private static Map<Place, Node> atStart(Block block, Map<Block, Map<Place, Node>> atEnd) {
    Map<Place, Node> known = new HashMap<>();
    for (int i = 0;
        i < block.predecessors().size() && !atEnd.isEmpty() && !block.isLanding();
        i++) {
      Map<Place, Node> incoming = atEnd.getOrDefault(block.predecessors().get(i), Map.of());
      if (i == 0) {
        known.putAll(incoming);
      } else {
        known.entrySet().removeIf(entry -> !entry.getValue().equals(incoming.get(entry.getKey())));
      }
    }
    return known;
  }

  private static boolean access(Node node, FieldInfo field, Map<Place, Node> known) {
    Node object = node.input(0);
    Place place = new Place(object, field);
    Node value = node;
    if (node.kind() == Kind.VOID) {
      known
          .keySet()
          .removeIf(
              other -> other.field.name().equals(field.name()) && mayAlias(object, other.object));
      // A store may narrow an int.
      value =
          node.input(1).kind() != Kind.INT || field.descriptor().equals("I") ? node.input(1) : null;
    } else if (known.containsKey(place)) {
      node.replaceWith(Objects.requireNonNull(known.get(place)));
      return true;
    }
    if (value != null
        && known.size() < MAX_KNOWN
        && (object.isPhi() || object.op() instanceof Synthetic.Allocate)) {
      known.put(place, value);
    }
    return false;
  }

  private static boolean mayAlias(Node one, Node other) {
    return one.equals(other)
        || !(one.op() instanceof Synthetic.Allocate && other.op() instanceof Synthetic.Allocate);
  }
}
