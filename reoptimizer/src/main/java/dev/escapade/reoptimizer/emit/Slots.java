package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Liveness;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Assigns local variables. In SSA form one greedy pass in dominance order never needs to revisit a
 * choice; it prefers the slot of a related phi, which saves the move.
 */
final class Slots {
  private final Trees trees;
  private final Liveness liveness;
  private final int[] slots;
  private final BitSet reserved = new BitSet();
  private final int firstLock;

  Slots(Graph graph, Trees trees, int locks) {
    this.trees = trees;
    this.liveness = new Liveness(graph, trees::needsSlot);
    this.slots = new int[graph.nodeBound()];
    Arrays.fill(slots, -1);
    int slot = 0;
    for (Node parameter : graph.parameters()) {
      slots[parameter.id()] = slot;
      slot += parameter.kind().size();
    }
    firstLock = slot;
    reserved.set(firstLock, firstLock + locks);
    reserved.set(0, reserved.get(0) || !graph.method().isStatic());
    graph.blocks().forEach(this::assign);
  }

  /** The slot of a value, or -1 if it has none. */
  int of(Node value) {
    return value.isConstant() ? -1 : slots[value.id()];
  }

  /** The slot that holds the locked object, with {@code depth} locks around it. */
  int ofLock(int depth) {
    return firstLock + depth;
  }

  /** The values in local variables when a block starts. */
  List<Node> atStart(Block block) {
    List<Node> values = new ArrayList<>(liveness.in(block));
    block.phis().stream().filter(trees::needsSlot).forEach(values::add);
    return values;
  }

  private void assign(Block block) {
    List<Node> statements = trees.statements(block);
    Map<Node, List<Node>> dying = new HashMap<>();
    Set<Node> live = liveness.out(block);
    for (int i = statements.size() - 1; i >= 0; i--) {
      List<Node> read = new ArrayList<>();
      trees.leaves(statements.get(i), read);
      read.removeIf(value -> !live.add(value));
      dying.put(statements.get(i), read);
    }
    BitSet taken = new BitSet();
    liveness.in(block).forEach(value -> mark(taken, value, true));
    for (Node phi : block.phis()) {
      choose(phi, taken);
    }
    for (Node statement : statements) {
      dying.getOrDefault(statement, List.of()).forEach(value -> mark(taken, value, false));
      choose(statement, taken);
    }
  }

  private void choose(Node value, BitSet taken) {
    if (!trees.needsSlot(value)) {
      return;
    }
    if (of(value) < 0) {
      taken.or(reserved);
      int slot = preferred(value, taken);
      for (int candidate = 0; slot < 0; candidate++) {
        slot = isFree(taken, candidate, value) ? candidate : -1;
      }
      slots[value.id()] = slot;
    }
    mark(taken, value, true);
  }

  private int preferred(Node value, BitSet taken) {
    List<Node> related = new ArrayList<>(value.isPhi() ? value.inputs() : List.of());
    for (Node user : trees.uses(value)) {
      if (user.isPhi()) {
        related.add(0, user);
        related.addAll(user.inputs().subList(0, Math.min(8, user.inputs().size())));
        trees.uses(user).stream().filter(Node::isPhi).forEach(related::add);
      }
    }
    if (value.op() instanceof Op.CheckCast || value.op() instanceof Op.Arith) {
      related.add(value.input(0));
    }
    return related.stream()
        .mapToInt(this::of)
        .filter(slot -> slot >= 0 && isFree(taken, slot, value))
        .findFirst()
        .orElse(-1);
  }

  private static boolean isFree(BitSet taken, int slot, Node value) {
    return !taken.get(slot) && !taken.get(slot + value.kind().size() - 1);
  }

  private void mark(BitSet taken, Node value, boolean inUse) {
    taken.set(of(value), of(value) + value.kind().size(), inUse);
  }
}
