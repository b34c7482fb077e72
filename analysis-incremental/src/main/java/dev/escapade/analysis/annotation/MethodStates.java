package dev.escapade.analysis.annotation;

import dev.escapade.analysis.escape.EscapeState;
import dev.escapade.analysis.escape.Fate;
import dev.escapade.analysis.escape.Fates;
import dev.escapade.analysis.escape.LocalEscapes;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * What the annotation says about one method.
 *
 * @param parameters the state of each reference parameter, {@code this} first
 * @param allocations the state of each allocation, in the order of the code; one that is returned
 *     escapes
 * @param promising whether the optimiser may gain here; a hint, which is not verified
 */
public record MethodStates(
    List<EscapeState> parameters, List<EscapeState> allocations, boolean promising) {

  /** The producer's step; {@code graph} is null for code that cannot be analysed. */
  static MethodStates of(MethodInfo method, @Nullable Graph graph, boolean promising) {
    if (graph == null) {
      return new MethodStates(
          Collections.nCopies(referencesBefore(method, Integer.MAX_VALUE), EscapeState.ESCAPE),
          List.of(),
          false);
    }
    LocalEscapes escapes = new LocalEscapes(graph);
    return new MethodStates(
        graph.parameters().stream()
            .filter(node -> node.kind() == Kind.REF)
            .map(node -> escapes.of(node).state())
            .toList(),
        graph.nodes().stream()
            .filter(Declared::allocates)
            .sorted(Comparator.comparingInt(node -> node.position().index()))
            .map(
                node ->
                    escapes.of(node).escape() != null
                        ? EscapeState.ESCAPE
                        : escapes.of(node).state())
            .toList(),
        promising);
  }

  /**
   * Whether the method locks, or has an object that on some ordinary path it does not give away.
   */
  static boolean isPromising(Graph graph) {
    Fates fates = new Fates(graph, true, (call, parameter) -> new Fate.Spared());
    return !graph.method().name().equals("<clinit>")
        && graph.nodes().stream()
            .filter(node -> !fates.isCold(node.block()))
            .anyMatch(
                node ->
                    (node.op() instanceof Op.MonitorEnter
                            && !(node.input(0).op() instanceof Op.Param))
                        || ((Declared.allocates(node) || (node.isCall() && node.kind() == Kind.REF))
                            && fates.of(node) instanceof Fate.Spared));
  }

  /** The number of reference parameters before the one with this index. */
  static int referencesBefore(MethodInfo method, int index) {
    int at = method.isStatic() ? 0 : 1;
    int count = Math.min(at, index);
    for (Type type : Type.getArgumentTypes(method.descriptor())) {
      count += at++ < index && type.getSort() >= Type.ARRAY ? 1 : 0;
    }
    return count;
  }

  /** Whether these are the states of a graph: one pass over its phis, and one over its uses. */
  boolean fit(MethodInfo method, @Nullable Graph graph) {
    MethodStates actual = of(method, graph, promising);
    return parameters.equals(actual.parameters) && allocations.equals(actual.allocations);
  }
}
