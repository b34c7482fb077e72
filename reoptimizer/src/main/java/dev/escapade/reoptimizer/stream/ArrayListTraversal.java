package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;

/** The spliterator of {@code ArrayList}. */
final class ArrayListTraversal implements Traversal {
  private static final String LIST = "java/util/ArrayList";

  private final Code code;
  private final Node list;
  private final boolean stepwise;
  private final Variable index = new Variable(Kind.INT);
  private final Variable fence = new Variable(Kind.INT);
  private final Variable expected = new Variable(Kind.INT);
  private final Variable elements = new Variable(Kind.REF);

  ArrayListTraversal(Code code, Node list, boolean stepwise) {
    this.code = code;
    this.list = list;
    this.stepwise = stepwise;
    code.model(LIST + "$ArrayListSpliterator");
  }

  @Override
  public Node bind() {
    code.write(expected, modifications());
    code.write(fence, code.field(list, LIST, "size", "I"));
    code.write(index, code.constant(0));
    return code.widen(code.read(fence));
  }

  @Override
  public void start(Block done) {
    if (!stepwise) {
      code.write(elements, elements());
      Traversal.failFast(code, Condition.LE, code.read(fence), code.length(code.read(elements)));
    }
  }

  @Override
  public Node next(Block done) {
    Block exhausted = code.assume(Condition.LT, code.read(index), code.read(fence));
    Block more = code.block();
    code.moveTo(exhausted);
    if (!stepwise) {
      checkUnchanged();
    }
    code.jump(done);
    code.moveTo(more);
    return code.load(Kind.REF, stepwise ? elements() : code.read(elements), code.step(index, 1));
  }

  @Override
  public void accepted() {
    if (stepwise) {
      checkUnchanged();
    }
  }

  private void checkUnchanged() {
    Traversal.failFast(code, Condition.EQ, modifications(), code.read(expected));
  }

  private Node modifications() {
    return code.field(list, LIST, "modCount", "I");
  }

  private Node elements() {
    return code.field(list, LIST, "elementData", "[Ljava/lang/Object;");
  }
}
