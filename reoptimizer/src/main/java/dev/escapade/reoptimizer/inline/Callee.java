package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Liveness;
import dev.escapade.analysis.ir.Locks;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.world.ClassInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A method made ready for copying.
 *
 * @param calls what is needed to resume at each call in {@code graph}
 * @param sources the classes whose code the graph holds
 * @param generated whether the code stands for frames that stack traces do not show
 */
public record Callee(
    Graph graph, Map<Node, CallState> calls, List<ClassInfo> sources, boolean generated) {
  /** The values needed after a call, and the number of locks held during it. */
  public record CallState(List<Node> live, int locks) {}

  /** Prepares a clean graph, which must not change afterwards. */
  public static Callee of(Graph graph, List<ClassInfo> sources, boolean generated) {
    Liveness liveness = new Liveness(Graphs.settle(graph), value -> true);
    Map<Node, Integer> locks = Locks.heldAtCalls(graph);
    Map<Node, CallState> calls = new HashMap<>();
    for (Block block : graph.blocks()) {
      if (block.nodes().stream().noneMatch(Node::isCall)) {
        continue;
      }
      Set<Node> live = liveness.out(block);
      List<Node> nodes = block.all();
      for (int i = nodes.size() - 1; i >= block.phis().size(); i--) {
        Node node = nodes.get(i);
        live.remove(node);
        if (node.isCall()) {
          calls.put(node, new CallState(List.copyOf(live), locks.getOrDefault(node, 0)));
        }
        node.inputs().stream().filter(input -> !input.isConstant()).forEach(live::add);
      }
    }
    return new Callee(graph, calls, sources, generated);
  }

  /** Copies the code into {@code target} as one frame, with a resume on every call. */
  public Copier copyInto(
      Graph target, List<Node> arguments, Resume.Frame frame, List<Node> callerState) {
    Copier copier =
        new Copier(target, position -> place(position, frame.at(), generated), frame.lockBase());
    for (int i = 0; i < arguments.size(); i++) {
      copier.bind(graph.parameters().get(i), arguments.get(i));
    }
    copier.copy(graph.blocks());
    calls.forEach(
        (call, state) -> {
          List<Node> values = new ArrayList<>(callerState);
          state.live.forEach(value -> values.add(copier.node(value)));
          copier.node(call).setResume(new Resume(frame, call, state.live, state.locks), values);
        });
    return copier;
  }

  /** Where a position ends up when its code is inlined at {@code call}. */
  public static Position place(Position position, @Nullable Position call, boolean generated) {
    if (call == null) {
      return position;
    }
    // Generated code takes the call's own frame. The high bits keep its instructions apart,
    // and the factor keeps them from those of the generated code around it.
    return generated
        ? new Position(
            call.method(),
            (call.index() & 0xFFFF) + ((251 * (call.index() >>> 16) + position.index() + 1) << 16),
            call.line(),
            call.caller())
        : position.inlinedAt(call);
  }

  /** The call that generated code at this position stands for, or else the position itself. */
  public static Position written(Position position) {
    return new Position(
        position.method(), position.index() & 0xFFFF, position.line(), position.caller());
  }
}
