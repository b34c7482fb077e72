package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A method in SSA form.
 *
 * <p>Invariants, which {@link Checker} tests:
 *
 * <ul>
 *   <li>Every use is dominated by its definition. A phi uses its inputs at the end of the matching
 *       predecessor, and a node that can throw defines nothing on its exception edge.
 *   <li>A block with several successors is the only predecessor of each, so that every edge into a
 *       merge is a {@code Goto}, and code for an edge can go at the end of its block.
 *   <li>A throwing node that a handler covers is the last of a block that ends in {@code Try}. The
 *       second successor starts with {@code Catch}, and picks a handler with ordinary type tests.
 *       Any other throwing node throws out of the method.
 *   <li>The entry block has no predecessors and starts with the parameters.
 * </ul>
 *
 * <p>{@code try { r = f(x); } catch (E e) { r = 0; } return r;} becomes:
 *
 * <pre>
 * b0: v1 = Invoke f v0; Try b1 b2        b3: Goto b5
 * b1: Goto b5                            b4: Throw v2
 * b2: v2 = Catch; v3 = InstanceOf E v2;  b5: v4 = Phi v1 0; Return v4
 *     If NE v3 0 b3 b4
 * </pre>
 */
public final class Graph {
  /** The most nodes that one graph may ever create. */
  public static final int MAX_NODES = 400_000;

  private final Position start;
  private final Block entry;
  private final List<Node> parameters = new ArrayList<>();
  private final Map<Object, Node> constants = new HashMap<>();
  private List<Block> blocks = new ArrayList<>();

  /** Null if an edge or a terminator has changed since the blocks were sorted. */
  private @Nullable ControlFlow flow;

  private int nodeBound;
  private int blockBound;

  /** An entry block with these parameters and no terminator yet. */
  public Graph(Position start, List<Kind> parameterKinds) {
    this.start = start;
    this.entry = new Block(blockBound++);
    for (Kind kind : parameterKinds) {
      Node parameter =
          new Node(nodeBound++, new Op.Param(parameters.size()), kind, start, List.of());
      parameter.setBlock(entry);
      entry.nodes().add(parameter);
      parameters.add(parameter);
    }
  }

  public MethodInfo method() {
    return start.method();
  }

  /** The position of the method's first instruction. */
  public Position start() {
    return start;
  }

  public Block entry() {
    return entry;
  }

  public List<Node> parameters() {
    return parameters;
  }

  /** The value of each return; none for a void method. */
  public List<Node> results() {
    return blocks().stream()
        .map(Block::terminator)
        .filter(end -> end.op() instanceof Op.Return)
        .flatMap(end -> end.inputs().stream())
        .toList();
  }

  /** The reachable blocks in reverse postorder, as of the last {@link #clean}. */
  public List<Block> blocks() {
    return blocks;
  }

  /** A fresh list of all nodes but the constants, in the order of {@link #blocks}. */
  public List<Node> nodes() {
    List<Node> all = new ArrayList<>(nodeCount());
    for (Block block : blocks) {
      block.addTo(all);
    }
    return all;
  }

  int nodeCount() {
    int count = 0;
    for (Block block : blocks) {
      count += block.phis().size() + block.nodes().size() + 1;
    }
    return count;
  }

  /** The number of operations, a rough measure of the code's size. */
  public int size() {
    int size = 0;
    for (Block block : blocks) {
      size += block.nodes().size() + (block.successors().size() > 1 ? 1 : 0);
    }
    return size;
  }

  /** What follows from the edges of a clean graph. It is kept for as long as they stay the same. */
  public ControlFlow flow() {
    ControlFlow known = flow;
    return known != null ? known : new ControlFlow(this);
  }

  public int nodeBound() {
    return nodeBound;
  }

  public int blockBound() {
    return blockBound;
  }

  public Block newBlock() {
    return new Block(blockBound++);
  }

  public Node constant(@Nullable Object value) {
    Kind kind =
        value instanceof Integer
            ? Kind.INT
            : value instanceof Long
                ? Kind.LONG
                : value instanceof Float
                    ? Kind.FLOAT
                    : value instanceof Double ? Kind.DOUBLE : Kind.REF;
    // Float.equals would merge NaNs that differ in their bits.
    Object key =
        value instanceof Float f
            ? List.of(kind, Float.floatToRawIntBits(f))
            : value instanceof Double d
                ? List.of(kind, Double.doubleToRawLongBits(d))
                : value == null ? kind : value;
    Node known = constants.get(key);
    if (known == null) {
      known = create(new Op.Const(value), kind, start, List.of());
      constants.put(key, known);
    }
    return known;
  }

  /** The default value of a field of this kind. */
  public Node zero(Kind kind) {
    return switch (kind) {
      case INT -> constant(0);
      case LONG -> constant(0L);
      case FLOAT -> constant(0f);
      case DOUBLE -> constant(0d);
      case REF, VOID -> constant(null);
    };
  }

  private Node create(Op op, Kind kind, Position position, List<Node> inputs) {
    if (nodeBound >= MAX_NODES) {
      throw new Refusal("the method needs more than " + MAX_NODES + " nodes");
    }
    return new Node(nodeBound++, op, kind, position, inputs);
  }

  /** Adds a node at the end of a block that does not end in {@code Try}. */
  public Node append(Block block, Op op, Kind kind, Position position, List<Node> inputs) {
    return insert(block, block.nodes().size(), op, kind, position, inputs);
  }

  public Node insert(
      Block block, int index, Op op, Kind kind, Position position, List<Node> inputs) {
    Node node = create(op, kind, position, inputs);
    node.setBlock(block);
    block.nodes().add(index, node);
    return node;
  }

  /** Adds a node just before {@code anchor}, which may be a terminator, at the same position. */
  public Node insertBefore(Node anchor, Op op, Kind kind, List<Node> inputs) {
    return insert(anchor.block(), indexOf(anchor), op, kind, anchor.position(), inputs);
  }

  /** Adds a node at the first place where the result of {@code anchor} is available. */
  public Node insertAfter(Node anchor, Op op, Kind kind, List<Node> inputs) {
    Block block = anchor.block();
    if (anchor.equals(block.thrower)) {
      return insert(block.successor(0), 0, op, kind, anchor.position(), inputs);
    }
    int index =
        anchor.isPhi()
            ? 0
            : anchor.op() instanceof Op.Param ? parameters.size() : indexOf(anchor) + 1;
    return insert(block, index, op, kind, anchor.position(), inputs);
  }

  private static int indexOf(Node node) {
    List<Node> nodes = node.block().nodes();
    return node.op() instanceof Op.Terminator ? nodes.size() : nodes.lastIndexOf(node);
  }

  public Node addPhi(Block block, Kind kind, Position position, List<Node> inputs) {
    Node phi = create(new Op.Phi(), kind, position, inputs);
    phi.setBlock(block);
    block.touched = true;
    block.phis().add(phi);
    return phi;
  }

  /** Ends a block, replacing any terminator and edges that it had. The caller extends any phis. */
  public Node end(
      Block block, Op.Terminator op, Position position, List<Node> inputs, List<Block> successors) {
    for (Block old : block.successors()) {
      removePredecessor(old, block);
    }
    block.successors().clear();
    Node node = create(op, Kind.VOID, position, inputs);
    node.setBlock(block);
    block.end = node;
    block.touched |= op instanceof Op.Try;
    flow = null;
    block.thrower = op instanceof Op.Try ? block.nodes().get(block.nodes().size() - 1) : null;
    for (Block successor : successors) {
      block.successors().add(successor);
      successor.predecessors().add(block);
    }
    return node;
  }

  public void jump(Block from, Block to, Position position) {
    end(from, new Op.Goto(), position, List.of(), List.of(to));
  }

  /** Ends a block with a test, and returns the two new blocks: where it holds, and where not. */
  public List<Block> branch(
      Block block, Condition condition, Node left, Node right, Position position) {
    List<Block> arms = List.of(newBlock(), newBlock());
    end(block, new Op.If(condition), position, List.of(left, right), arms);
    return arms;
  }

  /** Makes a block that ends in a branch always take one of its edges. */
  public void takeOnly(Block block, int successor) {
    jump(block, block.successor(successor), block.terminator().position());
  }

  private static void removePredecessor(Block block, Block predecessor) {
    int index = block.predecessors().indexOf(predecessor);
    block.predecessors().remove(index);
    for (Node phi : block.phis()) {
      phi.inputs().remove(index);
    }
  }

  /**
   * Moves {@code node} and all after it to a new block, which is returned. The old block is left
   * without a terminator.
   */
  public Block splitBefore(Node node) {
    return splitAt(node.block(), indexOf(node));
  }

  /**
   * Returns a block without phis that starts just after {@code node}, and that further blocks may
   * jump to.
   */
  public Block splitAfter(Node node) {
    Block block = node.block();
    return node.equals(block.thrower)
        ? open(block.successor(0), 0)
        : open(block, indexOf(node) + 1);
  }

  /** Splits a block at an index, joins the halves with a jump, and returns the second. */
  public Block open(Block block, int index) {
    Block tail = splitAt(block, index);
    jump(block, tail, tail.terminator().position());
    return tail;
  }

  private Block splitAt(Block block, int index) {
    Block tail = newBlock();
    List<Node> moved = block.nodes().subList(index, block.nodes().size());
    tail.nodes().addAll(moved);
    tail.nodes().forEach(node -> node.setBlock(tail));
    moved.clear();
    moveEnd(block, tail);
    return tail;
  }

  private void moveEnd(Block from, Block to) {
    flow = null;
    to.touched |= from.touched;
    to.end = from.end;
    to.thrower = from.thrower;
    from.end = null;
    from.thrower = null;
    to.successors().clear();
    for (int i = 0; i < from.successors().size(); i++) {
      to.successors().add(from.successor(i));
    }
    from.successors().clear();
    for (Block successor : to.successors()) {
      successor.predecessors().set(successor.predecessors().indexOf(from), to);
    }
    to.terminator().setBlock(to);
  }

  /**
   * Lets further exceptions reach the code at a landing. Returns a block whose only phi is the
   * exception, for {@link #throwTo} and {@link #cover}.
   */
  public Block shareHandler(Block landing) {
    Node caught = landing.nodes().get(0);
    Block handler = open(landing, 1);
    Node again = append(landing, new Op.Catch(), Kind.REF, caught.position(), List.of());
    caught.replaceWith(addPhi(handler, Kind.REF, caught.position(), List.of(again)));
    landing.nodes().remove(0);
    return handler;
  }

  /** Ends a block by handing a non-null exception to a shared handler. */
  public void throwTo(Block block, Node exception, Block handler, Position position) {
    jump(block, handler, position);
    handler.phis().get(0).inputs().add(exception);
  }

  /** Sends the exceptions of an uncovered node to a shared handler. */
  public void cover(Node node, Block handler) {
    Block block = node.block();
    Block normal = splitAt(block, indexOf(node) + 1);
    Block landing = newBlock();
    end(block, new Op.Try(), node.position(), List.of(), List.of(normal, landing));
    throwTo(
        landing,
        append(landing, new Op.Catch(), Kind.REF, node.position(), List.of()),
        handler,
        node.position());
  }

  /**
   * Restores order after edits: drops removed nodes, the exception edges of nodes that no longer
   * throw, and unreachable blocks, and sorts the rest.
   */
  public void clean() {
    for (int i = 0; flow != null && i < blocks.size(); i++) {
      sweep(blocks.get(i));
    }
    if (flow == null) {
      sort();
    }
  }

  private void sort() {
    // For each block, one more than the number of its edges that have been followed.
    int[] next = new int[blockBound];
    List<Block> order = new ArrayList<>(blocks.size() + 8);
    List<Block> path = new ArrayList<>();
    next[entry.id()] = 1;
    sweep(entry);
    path.add(entry);
    while (!path.isEmpty()) {
      Block block = path.get(path.size() - 1);
      int edge = block.successors().size() - next[block.id()]++;
      if (edge < 0) {
        order.add(path.remove(path.size() - 1));
      } else if (next[block.successor(edge).id()] == 0) {
        Block successor = block.successor(edge);
        next[successor.id()] = 1;
        sweep(successor);
        path.add(successor);
      }
    }
    Collections.reverse(order);
    blocks = order;
    for (Block block : order) {
      for (int i = block.predecessors().size() - 1; i >= 0; i--) {
        Block predecessor = block.predecessors().get(i);
        if (next[predecessor.id()] == 0) {
          removePredecessor(block, predecessor);
        }
      }
      if (block.predecessors().size() == 1 && !block.phis().isEmpty()) {
        block.phis().forEach(phi -> phi.replaceWith(phi.input(0)));
        block.phis().clear();
      }
    }
    flow = new ControlFlow(this);
  }

  private void sweep(Block block) {
    if (!block.touched) {
      return;
    }
    Node thrower = block.thrower;
    if (thrower != null && (thrower.isRemoved() || !thrower.mayThrow())) {
      takeOnly(block, 0);
    }
    block.phis().removeIf(Node::isRemoved);
    block.nodes().removeIf(Node::isRemoved);
    block.touched = false;
    if (block.predecessors().size() == 1 && !block.phis().isEmpty()) {
      flow = null;
    }
  }

  /** Joins each block to its only successor, where it is that block's only predecessor. */
  public void mergeBlocks() {
    clean();
    for (Block block : blocks) {
      while (block.end != null
          && block.end.op() instanceof Op.Goto
          && block.successor(0).predecessors().size() == 1) {
        Block successor = block.successor(0);
        for (Node node : successor.nodes()) {
          block.nodes().add(node);
          node.setBlock(block);
        }
        moveEnd(successor, block);
      }
    }
    if (flow == null) {
      // Merging keeps the order. A caller may still be walking the old list.
      blocks = new ArrayList<>(blocks);
      blocks.removeIf(block -> block.end == null);
      flow = new ControlFlow(this);
    }
  }

  /** For each node id, the nodes that have it as an input, once per use. */
  public List<List<Node>> uses() {
    return new Uses(this);
  }
}
