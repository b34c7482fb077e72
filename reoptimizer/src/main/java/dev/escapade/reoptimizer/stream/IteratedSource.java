package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** {@code iterate}, with or without a test for the end. */
record IteratedSource(List<Type> parameters) implements Source {
  /** The source that a call is, or null. */
  static @Nullable Source of(Node call, Element element) {
    Member member = Pipeline.member(call);
    return member.is(element.stream(), "iterate")
        ? new IteratedSource(List.of(Type.getArgumentTypes(member.descriptor())))
        : null;
  }

  @Override
  public boolean isSized() {
    return false;
  }

  @Override
  public List<Kind> kinds() {
    return parameters.stream().map(Kind::of).toList();
  }

  @Override
  public List<Node> admit(Graph graph, Cursor at, List<Node> operands, Block slow) {
    for (Node function : operands.subList(1, operands.size())) {
      at.require(Condition.NE, function, graph.constant(null), slow);
    }
    return operands;
  }

  @Override
  public Traversal traverse(Code code, List<Node> values, boolean stepwise) {
    int last = values.size() - 1;
    Variable current = code.variable(values.get(0));
    Variable started = code.variable(code.constant(0));
    return new Traversal() {
      @Override
      public Node bind() {
        return code.value(Long.MAX_VALUE);
      }

      @Override
      public Node next(Block done) {
        code.when(
            Condition.NE,
            code.read(started),
            code.constant(0),
            () -> code.write(current, apply(last)));
        code.write(started, code.constant(1));
        code.require(Condition.NE, last == 1 ? code.constant(1) : apply(1), code.constant(0), done);
        return code.read(current);
      }

      private Node apply(int function) {
        return code.apply(
            new Code.Argument(parameters.get(function), values.get(function)), code.read(current));
      }
    };
  }
}
