package dev.escapade.reoptimizer.lock;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.types.Confinement;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The code that can run without one lock of a confined object. It ends at the unlock, or at a
 * border, where the lock is taken after all: a call or store that is given a way to the object,
 * another object's lock, or a way out of the optimised code.
 */
final class Region {
  private final Node enter;
  private final Confinement proof;
  private final ColdBlocks cold;
  private final List<Node> borders = new ArrayList<>();
  private final List<Node> reentries = new ArrayList<>();
  private final List<Node> exits = new ArrayList<>();

  /** The blocks that paths without this lock reach too, such as those with another object's. */
  private final Set<Block> shared;

  /** The borders in those blocks. */
  private final Set<Node> merged = new HashSet<>();

  private final List<Node> retakesIfOwed = new ArrayList<>();

  /** The object while its lock is skipped, and else null. */
  private final Variable owed = new Variable(Kind.REF);

  private boolean pays;

  Region(Node enter, Confinement proof, Graph graph, ColdBlocks cold) {
    this.enter = enter;
    this.proof = proof;
    this.shared = beginOutside(graph, enter);
    this.cold = cold;
    Block first = enter.block();
    Set<Block> seen = new HashSet<>();
    Deque<Block> work = new ArrayDeque<>(List.of(first));
    while (!work.isEmpty()) {
      Block block = work.remove();
      if (runsThrough(block, block.equals(first) ? block.nodes().indexOf(enter) + 1 : 0)) {
        for (Block next : block.successors()) {
          if (next.equals(first)) {
            borders.add(block.terminator());
          } else if (seen.add(next)) {
            work.add(next);
          }
        }
      }
    }
    borders.stream().filter(border -> !isOnlyAfterEnter(border)).forEach(merged::add);
  }

  /**
   * The blocks that can be reached before the lock or after an unlock, without passing the lock.
   */
  private static Set<Block> beginOutside(Graph graph, Node enter) {
    Deque<Block> work = new ArrayDeque<>(List.of(graph.entry()));
    for (Block block : graph.blocks()) {
      List<Node> nodes = block.nodes();
      if (nodes.subList(nodes.indexOf(enter) + 1, nodes.size()).stream()
          .anyMatch(node -> ends(node, enter))) {
        work.addAll(block.successors());
      }
    }
    Set<Block> outside = new HashSet<>();
    while (!work.isEmpty()) {
      Block block = work.remove();
      if (!block.equals(enter.block()) && outside.add(block)) {
        work.addAll(block.successors());
      }
    }
    return outside;
  }

  private static boolean ends(Node node, Node enter) {
    return node.op() instanceof Op.MonitorExit exit && exit.depth() <= depth(enter);
  }

  private boolean isOnlyAfterEnter(Node node) {
    return !shared.contains(node.block());
  }

  private boolean runsThrough(Block block, int start) {
    for (Node node : block.nodes().subList(start, block.nodes().size())) {
      if (ends(node, enter)) {
        exits.add(node);
        pays |= !cold.isCold(block);
        return false;
      } else if (node.op() instanceof Op.MonitorEnter
          && node.input(0).equals(object())
          && depth(node) > depth(enter)
          && isOnlyAfterEnter(node)) {
        reentries.add(node);
      } else if (isBorder(node)) {
        borders.add(node);
        return false;
      }
    }
    if (block.successors().isEmpty()) {
      borders.add(block.terminator());
    }
    return true;
  }

  private boolean isBorder(Node node) {
    Op op = node.op();
    List<Node> given = node.operands();
    if (op instanceof Op.ArrayStore || (op instanceof Op.Field field && field.isStore())) {
      return proof.leadsTo(given.get(given.size() - 1), object());
    } else if (node.isCall() || (op instanceof Op.Extension && !ConfinedLocks.onlyLooks(op))) {
      return given.stream().anyMatch(operand -> proof.leadsTo(operand, object()));
    }
    return op instanceof Op.MonitorEnter;
  }

  private static int depth(Node enter) {
    return ((Op.MonitorEnter) enter.op()).depth();
  }

  Node enter() {
    return enter;
  }

  Node object() {
    return enter.input(0);
  }

  /** The inner locks of the same object, which the outer one stands for. */
  List<Node> reentries() {
    return reentries;
  }

  /** Whether an ordinary path gets to the unlock without crossing a border. */
  boolean pays() {
    return pays;
  }

  /** Where an ordinary path takes the lock after all, if anywhere. */
  @Nullable Escape firstEscape() {
    return borders.stream()
        .filter(border -> !cold.isCold(border.block()))
        .findFirst()
        .map(border -> Escape.at(border, describe(border)))
        .orElse(null);
  }

  private static String describe(Node border) {
    Member callee = Declared.member(border);
    return callee != null
        ? "it is passed to " + callee
        : border.op() instanceof Op.MonitorEnter
            ? "another object is locked"
            : "it is stored in another object";
  }

  /** Marks the places first, since adding branches changes the blocks that other regions know. */
  void mark(Graph graph) {
    for (Node border : borders) {
      Node retake = graph.insertBefore(border, enter.op(), Kind.VOID, List.of(object()));
      if (merged.contains(border)) {
        retakesIfOwed.add(retake);
      }
    }
    if (!merged.isEmpty()) {
      Stream.concat(borders.stream(), exits.stream())
          .forEach(
              end ->
                  graph.insertBefore(
                      end, new Op.Write(owed), Kind.VOID, List.of(graph.constant(null))));
    }
    reentries.forEach(Node::remove);
  }

  /** The unlocks stay: they mean "if it is held", until the monitors are paired. */
  void skipLock(Graph graph, Set<Assumption> assumptions) {
    Node object = object();
    Cut cut = Cut.of(graph, enter);
    Node unchanged = cut.add(new Synthetic.Guard(assumptions), Kind.INT, List.of());
    Block changed = cut.assume(Condition.NE, unchanged, cut.constant(0));
    cut.write(owed, object);
    lockIn(changed, object, cut);
    for (Node retake : retakesIfOwed) {
      Cut test = Cut.of(graph, retake);
      Node pending = test.read(owed);
      lockIn(test.assume(Condition.EQ, pending, graph.constant(null)), pending, test);
    }
  }

  private void lockIn(Block arm, Node object, Cut cut) {
    cut.finish(null);
    cut.moveTo(arm);
    cut.add(enter.op(), Kind.VOID, List.of(object));
    cut.finish(null);
  }
}
