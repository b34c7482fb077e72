package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.objectweb.asm.Opcodes;

/** Counts through a range, or through the indexes of something whose length cannot change. */
final class IndexTraversal implements Traversal {
  private final Code code;
  private final Node from;
  private final Supplier<Node> end;
  private final UnaryOperator<Node> elementAt;
  private final Variable index;
  private final Variable fence;

  IndexTraversal(Code code, Node from, Supplier<Node> end, UnaryOperator<Node> elementAt) {
    this.code = code;
    this.from = from;
    this.end = end;
    this.elementAt = elementAt;
    this.index = new Variable(from.kind());
    this.fence = new Variable(from.kind());
  }

  static Traversal ofList(Code code, Node list) {
    return new IndexTraversal(
        code,
        code.constant(0),
        () -> code.call("java/util/List", "size()I", list),
        index -> code.call("java/util/List", "get(I)Ljava/lang/Object;", list, index));
  }

  @Override
  public Node bind() {
    Node to = end.get();
    code.write(index, from);
    code.write(fence, to);
    Variable size = code.variable(code.value(0L));
    code.when(
        Condition.LT,
        from,
        to,
        () ->
            code.write(
                size, code.arith(Opcodes.LSUB, Kind.LONG, code.widen(to), code.widen(from))));
    return code.read(size);
  }

  @Override
  public Node next(Block done) {
    code.require(Condition.LT, code.read(index), code.read(fence), done);
    return elementAt.apply(code.step(index, 1));
  }
}
