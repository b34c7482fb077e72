package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;

/** The spliterator of {@code LinkedList}. */
final class LinkedListTraversal implements Traversal {
  private static final String LIST = "java/util/LinkedList";
  private static final String NODE = LIST + "$Node";

  private final Code code;
  private final Node list;
  private final boolean stepwise;
  private final Variable current = new Variable(Kind.REF);
  private final Variable left = new Variable(Kind.INT);
  private final Variable expected = new Variable(Kind.INT);

  LinkedListTraversal(Code code, Node list, boolean stepwise) {
    this.code = code;
    this.list = list;
    this.stepwise = stepwise;
    code.model(LIST + "$LLSpliterator");
  }

  @Override
  public Node bind() {
    code.write(expected, modifications());
    code.write(current, code.field(list, LIST, "first", "L" + NODE + ";"));
    code.write(left, code.field(list, LIST, "size", "I"));
    return code.widen(code.read(left));
  }

  @Override
  public Node next(Block done) {
    Block exhausted = code.label();
    code.require(Condition.GT, code.step(left, -1), code.constant(0), exhausted);
    code.require(Condition.NE, code.read(current), code.value(null), exhausted);
    Block more = code.block();
    code.moveTo(exhausted);
    if (!stepwise) {
      checkUnchanged();
    }
    code.jump(done);
    code.moveTo(more);
    Node node = code.read(current);
    code.write(current, code.field(node, NODE, "next", "L" + NODE + ";"));
    return code.field(node, NODE, "item", "Ljava/lang/Object;");
  }

  @Override
  public void accepted() {
    if (stepwise) {
      checkUnchanged();
    }
  }

  @Override
  public boolean mayMiscount() {
    return true;
  }

  private void checkUnchanged() {
    Traversal.failFast(code, Condition.EQ, modifications(), code.read(expected));
  }

  private Node modifications() {
    return code.field(list, LIST, "modCount", "I");
  }
}
