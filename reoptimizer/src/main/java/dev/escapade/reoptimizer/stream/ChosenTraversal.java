package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.List;
import java.util.function.Consumer;

/**
 * One of several traversals, picked by a number at run time. They share one copy of the pipeline,
 * and the JIT drops those that never run.
 */
record ChosenTraversal(Code code, Node choice, List<Traversal> options) implements Traversal {
  @Override
  public Node bind() {
    Variable size = new Variable(Kind.LONG);
    each(option -> code.write(size, option.bind()));
    return code.read(size);
  }

  @Override
  public void start(Block done) {
    each(option -> option.start(done));
  }

  @Override
  public Node next(Block done) {
    Variable element = new Variable(Kind.REF);
    each(option -> code.write(element, option.next(done)));
    return code.read(element);
  }

  @Override
  public void accepted() {
    each(Traversal::accepted);
  }

  @Override
  public boolean mayMiscount() {
    return options.stream().anyMatch(Traversal::mayMiscount);
  }

  private void each(Consumer<Traversal> write) {
    Block after = code.label();
    for (int i = 0; i < options.size() - 1; i++) {
      Block other = code.assume(Condition.EQ, choice, code.constant(i));
      write.accept(options.get(i));
      code.jump(after);
      code.moveTo(other);
    }
    write.accept(options.get(options.size() - 1));
    code.jump(after);
  }
}
