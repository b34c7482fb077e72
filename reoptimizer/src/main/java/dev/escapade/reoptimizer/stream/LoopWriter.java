package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.inline.Callee;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Writes a pipeline as a method without a frame of its own. Its parameters are the source's values,
 * then the arguments of each operation.
 */
final class LoopWriter {
  private final Pipeline pipeline;
  private final Code code;
  private final List<Stage> stages = new ArrayList<>();
  private final Variable size = new Variable(Kind.LONG);
  private int parameter;

  private LoopWriter(Pipeline pipeline, Code code) {
    this.pipeline = pipeline;
    this.code = code;
  }

  /**
   * The loop for a pipeline.
   *
   * @throws Refusal if one of its operations is not modelled
   */
  static Callee write(Pipeline pipeline, Source source) {
    List<Kind> kinds = new ArrayList<>(source.kinds());
    for (Node operation : pipeline.operations()) {
      Pipeline.arguments(operation).forEach(argument -> kinds.add(argument.kind()));
    }
    Code code = Code.in(pipeline.terminal().position().method(), kinds);
    return code.finish(new LoopWriter(pipeline, code).run(source));
  }

  private @Nullable Node run(Source source) {
    parameter = source.kinds().size();
    code.model("java/util/stream/StreamSupport");
    for (Node call : pipeline.stages()) {
      stages.add(
          new Stage(code, Pipeline.member(call).name(), Pipeline.consumed(call), arguments(call)));
    }
    String name = Pipeline.member(pipeline.terminal()).name();
    boolean stepwise =
        stages.stream().anyMatch(Stage::stopsEarly)
            || name.endsWith("Match")
            || name.startsWith("find");
    Traversal traversal =
        source.traverse(code, code.parameters().subList(0, source.kinds().size()), stepwise);
    boolean sized = stages.stream().allMatch(Stage::isSized);
    Terminal terminal = terminal(name, sized, traversal.mayMiscount());

    Node count = traversal.bind();
    boolean counted = sized && name.equals("count");
    if (counted || (sized && name.startsWith("to"))) {
      for (Stage stage : stages) {
        count = stage.size(count);
      }
      code.write(size, count);
    }
    // The JDK runs no stage to count what it can work out.
    return counted ? count : loop(traversal, terminal);
  }

  private @Nullable Node loop(Traversal traversal, Terminal terminal) {
    Block head = code.label();
    Block taken = code.label();
    Block done = code.label();
    terminal.begin().run();
    traversal.start(done);
    code.jump(head);
    stages.forEach(stage -> stage.poll(done));
    Variable wanted = terminal.wanted();
    if (wanted != null) {
      code.require(Condition.NE, code.read(wanted), code.constant(0), done);
    }
    Node value = traversal.next(done);
    for (Stage stage : stages) {
      value = stage.accept(value, taken);
    }
    terminal.accept().accept(value);
    code.jump(taken);
    traversal.accepted();
    code.jump(head);
    code.moveTo(done);
    return terminal.result().get();
  }

  private Terminal terminal(String name, boolean sized, boolean mayMiscount) {
    Node call = pipeline.terminal();
    Element element = Pipeline.consumed(call);
    List<Code.Argument> arguments = arguments(call);
    Containers containers = new Containers(code, element);
    if (name.equals("collect") && arguments.size() == 1) {
      String filled = Containers.filledBy(call.input(1));
      return filled != null
          ? containers.fill(filled)
          : containers.collect(arguments.get(0).value());
    } else if (name.equals("collect")) {
      return containers.collect(arguments.get(0), arguments.get(1), container -> container);
    } else if (name.equals("toList") || (name.equals("toArray") && arguments.isEmpty())) {
      UnaryOperator<Node> finish = name.equals("toList") ? containers::asList : array -> array;
      return sized
          ? containers.fixedArray(size, mayMiscount, finish)
          : containers.growingArray(finish);
    }
    return new Terminals(code, element, arguments).named(name);
  }

  private List<Code.Argument> arguments(Node operation) {
    code.model(Pipeline.consumed(operation).pipeline());
    List<Code.Argument> arguments = new ArrayList<>();
    for (Type type : Type.getArgumentTypes(Pipeline.member(operation).descriptor())) {
      arguments.add(new Code.Argument(type, code.parameters().get(parameter++)));
    }
    return arguments;
  }
}
