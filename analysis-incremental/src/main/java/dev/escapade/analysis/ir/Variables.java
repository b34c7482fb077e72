package dev.escapade.analysis.ir;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * SSA construction and repair. An edit that would break dominance reads and writes {@link
 * Variable}s instead, and then calls {@link #resolve}, which places phis on demand.
 */
public final class Variables {
  private final Graph graph;
  private final List<@Nullable Map<Variable, Node>> atEnd;
  private final List<@Nullable Map<Variable, Node>> atStart;
  private final Deque<Map.Entry<Variable, Node>> unfilled = new ArrayDeque<>();

  private Variables(Graph graph) {
    this.graph = graph;
    this.atEnd = new ArrayList<>(Collections.nCopies(graph.blockBound(), null));
    this.atStart = new ArrayList<>(Collections.nCopies(graph.blockBound(), null));
  }

  public static Node read(Graph graph, Block block, Variable variable) {
    return graph.append(block, new Op.Read(variable), variable.kind(), graph.start(), List.of());
  }

  public static void write(Graph graph, Block block, Variable variable, Node value) {
    graph.append(block, new Op.Write(variable), Kind.VOID, graph.start(), List.of(value));
  }

  /**
   * Sends the given values of a clean graph through variables: each is written where it is defined
   * and read where another block uses it. Phis among them disappear into writes on their edges.
   */
  public static Map<Node, Variable> demote(
      Graph graph, Collection<Block> users, Predicate<Node> chosen) {
    Map<Node, Variable> variables = new LinkedHashMap<>();
    Function<Node, Variable> variableOf =
        value -> variables.computeIfAbsent(value, v -> new Variable(v.kind()));
    for (Block block : users) {
      for (Node phi : block.phis()) {
        if (chosen.test(phi)) {
          Variable variable = new Variable(phi.kind());
          for (int i = 0; i < block.predecessors().size(); i++) {
            write(graph, block.predecessors().get(i), variable, phi.input(i));
          }
          phi.replaceWith(
              graph.insert(block, 0, new Op.Read(variable), phi.kind(), phi.position(), List.of()));
        }
      }
      block.phis().removeIf(Node::isRemoved);
    }
    for (Block block : users) {
      for (Node user : block.all()) {
        for (int i = 0; i < user.inputs().size(); i++) {
          Node value = user.input(i);
          Node anchor = user.isPhi() ? block.predecessors().get(i).terminator() : user;
          if (!value.isConstant() && !value.block().equals(anchor.block()) && chosen.test(value)) {
            user.inputs()
                .set(
                    i,
                    graph.insertBefore(
                        anchor, new Op.Read(variableOf.apply(value)), value.kind(), List.of()));
          }
        }
      }
    }
    // A value that can throw is stored in the next block, which is always copied along with it.
    variables.forEach(
        (value, variable) ->
            graph.insertAfter(value, new Op.Write(variable), Kind.VOID, List.of(value)));
    return variables;
  }

  /** Replaces every read by the value written. A variable that was never written reads as zero. */
  public static void resolve(Graph graph) {
    graph.clean();
    new Variables(graph).run();
    graph.clean();
    Phis.prune(graph);
  }

  private void run() {
    List<Node> exposed = new ArrayList<>();
    for (Block block : graph.blocks()) {
      Map<Variable, Node> current = null;
      for (Node node : block.nodes()) {
        if (node.op() instanceof Op.Write write) {
          current = current == null ? new HashMap<>(4) : current;
          current.put(write.variable(), node.input(0));
          node.remove();
        } else if (node.op() instanceof Op.Read read) {
          Node value = current == null ? null : current.get(read.variable());
          if (value == null) {
            exposed.add(node);
          } else {
            node.replaceWith(value);
          }
        }
      }
      atEnd.set(block.id(), current);
    }
    for (Node node : exposed) {
      node.replaceWith(valueAtStart(node.block(), ((Op.Read) node.op()).variable()));
    }
    while (!unfilled.isEmpty()) {
      Map.Entry<Variable, Node> next = unfilled.remove();
      for (Block predecessor : next.getValue().block().predecessors()) {
        Node value = lookUp(atEnd, predecessor, next.getKey());
        next.getValue()
            .inputs()
            .add(value != null ? value : valueAtStart(predecessor, next.getKey()));
      }
    }
  }

  private Node valueAtStart(Block block, Variable variable) {
    Block at = block;
    Node value = lookUp(atStart, at, variable);
    while (value == null) {
      if (at.predecessors().isEmpty()) {
        value = graph.zero(variable.kind());
      } else if (at.predecessors().size() > 1) {
        value = graph.addPhi(at, variable.kind(), at.terminator().position(), List.of());
        unfilled.add(Map.entry(variable, value));
        remember(at, variable, value);
      } else {
        at = at.predecessors().get(0);
        value = lookUp(atEnd, at, variable);
        value = value != null ? value : lookUp(atStart, at, variable);
      }
    }
    remember(block, variable, value);
    return value;
  }

  private void remember(Block block, Variable variable, Node value) {
    Map<Variable, Node> values = atStart.get(block.id());
    if (values == null) {
      values = new HashMap<>(4);
      atStart.set(block.id(), values);
    }
    values.put(variable, value);
  }

  private static @Nullable Node lookUp(
      List<@Nullable Map<Variable, Node>> table, Block block, Variable variable) {
    Map<Variable, Node> values = table.get(block.id());
    return values == null ? null : values.get(variable);
  }
}
