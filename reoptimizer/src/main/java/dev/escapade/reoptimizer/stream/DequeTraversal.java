package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;

/** The spliterator of {@code ArrayDeque}, which notices a change only by an empty slot. */
final class DequeTraversal implements Traversal {
  private static final String DEQUE = "java/util/ArrayDeque";

  private final Code code;
  private final Node deque;
  private final boolean stepwise;
  private final Variable cursor = new Variable(Kind.INT);
  private final Variable fence = new Variable(Kind.INT);
  private final Variable elements = new Variable(Kind.REF);

  DequeTraversal(Code code, Node deque, boolean stepwise) {
    this.code = code;
    this.deque = deque;
    this.stepwise = stepwise;
    code.model(DEQUE + "$DeqSpliterator");
  }

  @Override
  public Node bind() {
    code.write(fence, code.field(deque, DEQUE, "tail", "I"));
    code.write(cursor, code.field(deque, DEQUE, "head", "I"));
    return code.widen(
        code.call(
            DEQUE, "sub(III)I", code.read(fence), code.read(cursor), code.length(elements())));
  }

  @Override
  public void start(Block done) {
    if (!stepwise) {
      code.require(Condition.NE, code.read(cursor), code.read(fence), done);
      Node array = elements();
      code.write(elements, array);
      requireFilled(code.load(Kind.REF, array, code.read(cursor)));
      Node last = code.call(DEQUE, "dec(II)I", code.read(fence), code.length(array));
      requireFilled(code.load(Kind.REF, array, last));
    }
  }

  @Override
  public Node next(Block done) {
    Node index = code.read(cursor);
    code.require(Condition.NE, index, code.read(fence), done);
    Node array = stepwise ? elements() : code.read(elements);
    Node element = code.load(Kind.REF, array, index);
    if (stepwise) {
      requireFilled(element);
    }
    code.write(cursor, code.call(DEQUE, "inc(II)I", index, code.length(array)));
    return element;
  }

  @Override
  public boolean mayMiscount() {
    return true;
  }

  private void requireFilled(Node slot) {
    Traversal.failFast(code, Condition.NE, slot, code.value(null));
  }

  private Node elements() {
    return code.field(deque, DEQUE, "elements", "[Ljava/lang/Object;");
  }
}
