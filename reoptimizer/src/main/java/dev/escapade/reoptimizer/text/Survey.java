package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Dominators;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Liveness;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What both labels need to know about a clean graph, before it changes. */
final class Survey {
  private final List<List<Node>> uses;
  private final ColdBlocks cold;
  private final Dominators dominators;
  private final int[] depths;
  private final Liveness liveness;

  Survey(Graph graph) {
    uses = graph.uses();
    cold = graph.flow().cold();
    dominators = graph.flow().dominators();
    depths = Loop.depths(graph);
    liveness = new Liveness(graph, value -> value.kind() == Kind.REF);
  }

  /** One input of one node. */
  record Use(Node user, int input) {
    /** Where the value is needed: for a phi, at the end of the matching predecessor. */
    Node point() {
      return user.isPhi() ? user.block().predecessors().get(input).terminator() : user;
    }
  }

  List<Use> uses(Node value) {
    List<Use> all = new ArrayList<>();
    for (Node user : new LinkedHashSet<>(uses.get(value.id()))) {
      for (int i = 0; i < user.inputs().size(); i++) {
        if (user.input(i).equals(value)) {
          all.add(new Use(user, i));
        }
      }
    }
    return all;
  }

  boolean isCold(Block block) {
    return cold.isCold(block);
  }

  int loopDepth(Block block) {
    return depths[block.id()];
  }

  boolean isLive(Node value, Block block) {
    return liveness.in(block).contains(value);
  }

  /** The references that this node or a later one needs. */
  Set<Node> liveAt(Node node) {
    Set<Node> live = liveness.out(node.block());
    List<Node> nodes = node.block().all();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      live.remove(nodes.get(i));
      live.addAll(nodes.get(i).inputs());
      if (nodes.get(i).equals(node)) {
        break;
      }
    }
    return live;
  }

  /** Whether a value may have a stand-in: it is a string or null, and nothing locks it. */
  boolean admitsLabel(Node value) {
    return uses.get(value.id()).stream().noneMatch(user -> user.op() instanceof Op.MonitorEnter)
        && (!value.isPhi() || mergesStrings(value));
  }

  private boolean mergesStrings(Node start) {
    Set<Node> seen = new HashSet<>(List.of(start));
    Deque<Node> work = new ArrayDeque<>(seen);
    while (!work.isEmpty()) {
      Node phi = work.remove();
      for (int i = 0; i < phi.inputs().size(); i++) {
        Node input = phi.input(i);
        boolean known =
            isDeclaredString(input) || wasCast(input, phi.block().predecessors().get(i));
        if (!known && !input.isPhi()) {
          return false;
        } else if (!known && seen.add(input)) {
          work.add(input);
        }
      }
    }
    return true;
  }

  /** Whether a value is sure to be a string or null. */
  boolean isString(Node value) {
    return value.isPhi() ? mergesStrings(value) : isDeclaredString(value);
  }

  static boolean isDeclaredString(Node value) {
    TypeRef type = Declared.type(value);
    return value.isNull()
        || (type != null && type.name().equals(Code.STRING))
        || (value.op() instanceof Op.Invoke call
            && call.member().name().equals("subSequence")
            && TextCall.of(value) != null
            && (call.member().owner().equals(Code.STRING) || isDeclaredString(value.input(0))));
  }

  private boolean wasCast(Node value, Block atEndOf) {
    return uses.get(value.id()).stream()
        .anyMatch(
            user ->
                user.op() instanceof Op.CheckCast cast
                    && cast.type().name().equals(Code.STRING)
                    && dominators.dominates(
                        user.block().landingOf(user) == null
                            ? user.block()
                            : user.block().successor(0),
                        atEndOf));
  }
}
