package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.world.Hierarchy;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** {@code distinct}, which the JDK does in one of three ways, by what it knows of the elements. */
final class Distinct implements Stage {
  private static final String SET = "java/util/HashSet";
  private static final String ADD = "add(Ljava/lang/Object;)Z";

  private final Code code;
  private final Element element;
  private final Node needless;
  private final @Nullable Node seen;
  private final Variable last;
  private final Variable sawNull;

  /**
   * Compares only neighbours if the elements are {@code sorted}.
   *
   * @param needless an int that is not 0 if they are known to be distinct
   */
  Distinct(Code code, Element element, boolean sorted, Node needless) {
    code.model("java/util/stream/DistinctOps");
    this.code = code;
    this.element = element;
    this.needless = needless;
    this.seen = sorted ? null : code.construct(SET, "()V");
    this.last = code.variable(code.value(null));
    this.sawNull = code.variable(code.constant(0));
  }

  @Override
  public Node accept(Node value, Block dropped) {
    code.when(
        Condition.EQ,
        needless,
        code.constant(0),
        () -> {
          Node object = element == Element.OBJECT ? value : code.box(element, value);
          if (seen == null) {
            dropRepetition(object, dropped);
          } else {
            code.require(
                Condition.NE, code.call(SET, ADD, seen, object), code.constant(0), dropped);
          }
        });
    return value;
  }

  private void dropRepetition(Node object, Block dropped) {
    Block passed = code.label();
    Block present = code.assume(Condition.EQ, object, code.value(null));
    code.require(Condition.EQ, code.read(sawNull), code.constant(0), dropped);
    code.write(sawNull, code.constant(1));
    code.jump(passed);
    code.moveTo(present);
    code.require(Condition.NE, code.read(last), code.value(null), passed);
    Node same = code.call(Hierarchy.OBJECT, "equals(Ljava/lang/Object;)Z", object, code.read(last));
    code.require(Condition.EQ, same, code.constant(0), dropped);
    code.jump(passed);
    code.write(last, object);
  }

  @Override
  public UnaryOperator<Node> onStreams() {
    if (seen == null || element != Element.OBJECT) {
      throw new Refusal("this distinct after flatMap is not modelled");
    }
    Node isNew = code.bind("Predicate", SET, ADD, seen);
    String filter = "filter(Ljava/util/function/Predicate;)L" + element.stream() + ";";
    return stream ->
        // After an earlier distinct, the JDK would not ask the elements again.
        needless.equals(code.constant(0))
            ? code.call(element.stream(), filter, stream, isNew)
            : stream;
  }
}
