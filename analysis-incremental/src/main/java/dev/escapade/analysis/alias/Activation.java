package dev.escapade.analysis.alias;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What is known about one method, over all the calls of it that have been found. */
final class Activation {
  private static final BitSet NONE = new BitSet();

  final Graph graph;
  final Set<Activation> callers = new LinkedHashSet<>();
  final Exit normal = new Exit();
  final Exit exceptional = new Exit();

  private final Map<Node, BitSet> values = new HashMap<>();
  private final Map<Block, Heap> states = new HashMap<>();

  /** The state at each of the method's {@link LineProbes}. */
  final Map<Node, Heap> probes = new HashMap<>();

  /** Whether a value or a state has grown since this was last cleared. */
  boolean changed;

  /** One way out of the method, with the objects that are returned or thrown. */
  static final class Exit {
    @Nullable Heap heap;
    BitSet objects = NONE;

    boolean add(Heap state, BitSet more) {
      Heap before = heap;
      BitSet known = objects;
      heap = Heap.join(heap, state);
      objects = Heap.union(objects, more);
      return heap != before || objects != known;
    }
  }

  Activation(Graph graph) {
    this.graph = graph;
  }

  BitSet of(Node value) {
    return value.isConstant() && value.kind() == Kind.REF && !value.isNull()
        ? Heap.only(Heap.OUTSIDE)
        : values.getOrDefault(value, NONE);
  }

  void define(Node node, BitSet objects) {
    if (node.kind() == Kind.REF) {
      BitSet all = Heap.union(of(node), objects);
      changed |= all != of(node);
      values.put(node, all);
    }
  }

  @Nullable Heap stateAt(Block block) {
    return states.get(block);
  }

  void enter(Heap state, List<BitSet> arguments) {
    reach(graph.entry(), state);
    for (int i = 0; i < arguments.size(); i++) {
      define(graph.parameters().get(i), arguments.get(i));
    }
  }

  void flow(Block from, Block to, Heap state) {
    reach(to, state);
    for (int i = 0; i < to.predecessors().size(); i++) {
      for (Node phi : to.predecessors().get(i).equals(from) ? to.phis() : List.<Node>of()) {
        define(phi, of(phi.input(i)));
      }
    }
  }

  private void reach(Block block, Heap state) {
    Heap all = Heap.join(states.get(block), state);
    changed |= all != states.put(block, all);
  }
}
