package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.objectweb.asm.Opcodes;

/**
 * {@code flatMap}. The mapper's stream is not known until that has been inlined, so the loop hands
 * the rest of the pipeline to each inner stream, in calls of the JDK:
 *
 * <pre>sum += Stream.of(mapper.apply(x)).flatMap(identity()).filter(p).mapToInt(f).sum();</pre>
 *
 * The first two calls are the <em>edge</em>. Through them the JDK itself skips a null, makes the
 * stream sequential and closes it. That is right for any stream but slow, and is meant for
 * unoptimised code alone: {@link Fusion} goes on to make each such line a loop, or else the next
 * attempt leaves the pipeline as it is.
 */
final class Spread {
  private static final String STREAM = Element.OBJECT.stream();

  private final Code code;
  private final Operation operation;

  Spread(Code code, Operation operation) {
    this.code = code;
    this.operation = operation;
  }

  static boolean isNamed(String operation) {
    return operation.startsWith("flatMap");
  }

  /** Whether a node is the first call of an edge. No other call is written in that interface. */
  static boolean isEdge(Node node) {
    return node.op() instanceof Op.Invoke call && call.member().context().name().equals(STREAM);
  }

  /** The sink that stands for this operation, the later ones and their own sink. */
  Terminal into(List<Supplier<UnaryOperator<Node>>> later, Terminal sink, boolean stepwise) {
    List<UnaryOperator<Node>> steps = new ArrayList<>();
    List<Consumer<Node>> drain = new ArrayList<>();
    return new Terminal(
        () -> {
          sink.begin().run();
          later.forEach(each -> steps.add(each.get()));
          drain.add(sink.drain().get());
        },
        value -> {
          Node stream = edge(code.apply(operation.argument(0), value));
          for (UnaryOperator<Node> step : steps) {
            stream = step.apply(stream);
          }
          drain.get(0).accept(stepwise && sink.wanted() == null ? stepwise(stream) : stream);
        },
        sink.result(),
        sink.wanted(),
        Terminal.NO_DRAIN);
  }

  private Node edge(Node inner) {
    Element element = operation.produced();
    Member of =
        new Member(code.model(STREAM), STREAM, "of", "(Ljava/lang/Object;)L" + STREAM + ";", true);
    return code.call(
        STREAM,
        element.flatMap() + "(Ljava/util/function/Function;)L" + element.stream() + ";",
        code.add(new Op.Invoke(Opcodes.INVOKESTATIC, of), Kind.REF, List.of(inner)),
        code.call("java/util/function/Function", "identity()Ljava/util/function/Function;"));
  }

  /** A pipeline that may stop anywhere takes the inner elements one by one, as a limit does. */
  private Node stepwise(Node stream) {
    String type = Objects.requireNonNull(Pipeline.produced(stream)).stream();
    return code.call(type, "limit(J)L" + type + ";", stream, code.value(Long.MAX_VALUE));
  }
}
