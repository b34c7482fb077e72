package dev.escapade.analysis.ir;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * One operation and the value that it yields. There are no use lists: a replaced node forwards to
 * its replacement, and {@link Graph#clean} drops it from its block.
 */
public final class Node {
  private final int id;
  private Kind kind;
  private final Position position;
  private final Inputs inputs;
  private Op op;
  private @Nullable Block block;
  private @Nullable Node replacement;
  private @Nullable Resume resume;
  private boolean removed;
  private boolean safe;

  Node(int id, Op op, Kind kind, Position position, List<Node> inputs) {
    this.id = id;
    this.op = op;
    this.kind = kind;
    this.position = position;
    this.inputs = new Inputs(inputs);
  }

  /** Unique in the graph, and below {@link Graph#nodeBound}. */
  public int id() {
    return id;
  }

  public Op op() {
    return op;
  }

  public void setOp(Op op) {
    this.op = op;
    touch();
  }

  /** Makes the next {@link Graph#clean} look at the block. */
  private void touch() {
    if (block != null) {
      block.touched = true;
    }
  }

  public Kind kind() {
    return kind;
  }

  /** Gives a cast a result: its operand, known to be of the type. Only the emitter wants this. */
  public void yieldOperand() {
    kind = Kind.REF;
  }

  public Position position() {
    return position;
  }

  /** The block that holds this node, which must not be a constant. */
  public Block block() {
    return Objects.requireNonNull(block);
  }

  void setBlock(Block block) {
    this.block = block;
  }

  public Node input(int index) {
    return inputs.get(index);
  }

  /**
   * For the walks of whole graphs, in which an iterator for each node would be most of the work.
   */
  public int inputCount() {
    return inputs.size();
  }

  /** The node's own, modifiable list of inputs: the operands, then the values of its resume. */
  public List<Node> inputs() {
    return inputs;
  }

  /** The inputs that the operation itself uses. */
  public List<Node> operands() {
    return resume == null || resume.size() == 0
        ? inputs()
        : inputs().subList(0, inputs.size() - resume.size());
  }

  /** The inputs that belong to the resume. */
  public List<Node> state() {
    return inputs().subList(operands().size(), inputs.size());
  }

  public @Nullable Resume resume() {
    return resume;
  }

  /** Replaces the resume and its values. */
  public void setResume(@Nullable Resume next, List<Node> state) {
    List<Node> values = state.isEmpty() ? List.of() : List.copyOf(state);
    inputs.removeRange(inputs.size() - (resume == null ? 0 : resume.size()), inputs.size());
    resume = next;
    inputs.addAll(values);
  }

  void inherit(Node original) {
    resume = original.resume;
    safe = original.safe;
    inputs.reserve(original.inputs.size());
  }

  /** This node, or what has replaced it. */
  public Node current() {
    Node at = this;
    while (at.replacement != null) {
      at = at.replacement;
    }
    if (replacement != null) {
      replacement = at;
    }
    return at;
  }

  public void replaceWith(Node other) {
    Node target = other.current();
    if (target.equals(this)) {
      throw new IllegalArgumentException("node replaces itself: " + this);
    }
    replacement = target;
    remove();
  }

  /** Removes a node whose result, if it has one, is unused. */
  public void remove() {
    removed = true;
    touch();
  }

  boolean isReplaced() {
    return replacement != null;
  }

  public boolean isRemoved() {
    return removed;
  }

  /** Records that this node has been proved not to throw. */
  public void markSafe() {
    if (!safe) {
      safe = true;
      touch();
    }
  }

  /** Whether the node can throw. Running out of memory counts only where the source allocates. */
  public boolean mayThrow() {
    if (safe) {
      return false;
    }
    if (op instanceof Op.Arith arith) {
      int opcode = arith.opcode();
      return opcode == Opcodes.IDIV
          || opcode == Opcodes.LDIV
          || opcode == Opcodes.IREM
          || opcode == Opcodes.LREM;
    }
    if (op instanceof Op.InstanceOf test) {
      return !test.type().links();
    }
    return !(op instanceof Op.Const
        || op instanceof Op.Param
        || op instanceof Op.Phi
        || op instanceof Op.Read
        || op instanceof Op.Write
        || op instanceof Op.Catch
        || op instanceof Op.MonitorEnter
        || op instanceof Op.MonitorExit
        || op instanceof Op.Extension
        || op instanceof Op.Terminator);
  }

  /** Whether this is a call of any sort. */
  public boolean isCall() {
    return op instanceof Op.Invoke || op instanceof Op.Construct || op instanceof Op.Dynamic;
  }

  public boolean isPhi() {
    return op instanceof Op.Phi;
  }

  public boolean isConstant() {
    return op instanceof Op.Const;
  }

  public boolean isNull() {
    return op instanceof Op.Const constant && constant.value() == null;
  }

  /** The value if this is an int constant, else null. */
  public @Nullable Integer intValue() {
    return op instanceof Op.Const constant && constant.value() instanceof Integer value
        ? value
        : null;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other;
  }

  /** The id, so that every traversal of a hash table is reproducible. */
  @Override
  public int hashCode() {
    return id;
  }

  @Override
  public String toString() {
    if (op instanceof Op.Const constant) {
      return constant.value() instanceof String text
          ? '"' + text + '"'
          : String.valueOf(constant.value());
    }
    return "v" + id;
  }
}
