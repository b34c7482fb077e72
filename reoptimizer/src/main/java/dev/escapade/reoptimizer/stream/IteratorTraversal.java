package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;

/** The spliterator that wraps a collection's iterator, if that has no loop of its own. */
final class IteratorTraversal implements Traversal {
  private final Code code;
  private final Node collection;
  private final Variable iterator = new Variable(Kind.REF);

  IteratorTraversal(Code code, Node collection) {
    this.code = code;
    this.collection = collection;
    code.model("java/util/Spliterators$IteratorSpliterator");
  }

  @Override
  public Node bind() {
    code.write(
        iterator, code.call("java/util/Collection", "iterator()Ljava/util/Iterator;", collection));
    return code.widen(code.call("java/util/Collection", "size()I", collection));
  }

  @Override
  public Node next(Block done) {
    Node more = code.call("java/util/Iterator", "hasNext()Z", code.read(iterator));
    code.require(Condition.NE, more, code.constant(0), done);
    return code.call("java/util/Iterator", "next()Ljava/lang/Object;", code.read(iterator));
  }

  @Override
  public boolean mayMiscount() {
    return true;
  }
}
