package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.inline.Callee;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Writes a pipeline as a method without a frame of its own: one loop, and another after each sort.
 * Its parameters are the source's values, then the arguments of each operation.
 */
final class LoopWriter {
  private final Pipeline pipeline;
  private final Source source;
  private final Code code;
  private final List<Node> values;
  private final List<Leg> legs = new ArrayList<>();
  private final Variable promised = new Variable(Kind.LONG);

  private int parameter;

  // What the JDK would know of the elements after the operations that have been added.
  private boolean sized;
  private boolean sorted;
  private boolean maybeSorted;
  private Supplier<Node> distinct;

  /** The operations of one loop. */
  private static final class Leg {
    final List<Stage> stages = new ArrayList<>();
    final List<Supplier<UnaryOperator<Node>>> afterSpread = new ArrayList<>();
    @Nullable Spread spread;
    @Nullable Sorting sorting;
    boolean sized;

    Node size(Node before) {
      Node size = before;
      for (Stage stage : stages) {
        size = stage.size(size);
      }
      return size;
    }
  }

  private LoopWriter(Pipeline pipeline, Source source, Code code) {
    this.pipeline = pipeline;
    this.source = source;
    this.code = code;
    this.parameter = source.kinds().size();
    this.values = code.parameters().subList(0, parameter);
    this.sized = source.isSized();
    this.sorted = source.isSorted();
    this.maybeSorted = source.maySortItself();
    this.distinct = () -> source.isDistinct(code, values);
  }

  /**
   * The loop for a pipeline.
   *
   * @throws Refusal if one of its operations is not modelled
   */
  static Callee write(Pipeline pipeline, Source source) {
    List<Kind> kinds = new ArrayList<>(source.kinds());
    for (Node operation : pipeline.operations()) {
      if (!pipeline.isOfEdge(operation)) {
        Pipeline.arguments(operation).forEach(argument -> kinds.add(argument.kind()));
      }
    }
    Code code = Code.in(pipeline.terminal().position().method(), kinds);
    return code.finish(new LoopWriter(pipeline, source, code).run());
  }

  /** Whether a pipeline could become a loop, if its source were modelled. */
  static boolean models(Pipeline pipeline) {
    Element element = Objects.requireNonNull(Pipeline.produced(pipeline.source()));
    try {
      write(pipeline, new IndexedSource(IndexedSource.Form.ARRAY, element));
      return true;
    } catch (Refusal notModelled) {
      return false;
    }
  }

  private @Nullable Node run() {
    code.model("java/util/stream/StreamSupport");
    legs.add(new Leg());
    for (Node call : pipeline.stages()) {
      if (pipeline.isOfEdge(call)) {

        sized = false;
        forgetOrder();
      } else {
        add(operation(call));
      }
    }
    Operation end = operation(pipeline.terminal());
    boolean stepwise = pipeline.isStepwise();
    Traversal traversal = source.traverse(code, values, stepwise);
    Terminal terminal = terminal(end, legs.size() == 1 && traversal.mayMiscount());
    Node count = traversal.bind();
    boolean counted = sized && end.name().equals("count");
    if (counted || (sized && end.name().startsWith("to"))) {
      Node size = count;
      for (Leg leg : legs) {
        size = leg.size(size);
      }
      if (counted) {
        // The JDK runs no stage to count what it can work out.
        return size;
      }
      code.write(promised, size);
    }
    for (Leg leg : legs) {
      Sorting sorting = leg.sorting;
      if (sorting != null) {
        Terminal sink =
            leg.sized ? sorting.sized(leg.size(count)) : sorting.unsized(leg.spread != null);
        loop(traversal, leg, sink, stepwise);
        traversal = sorting.replay();
        count = traversal.bind();
      }
    }

    return loop(traversal, last(), terminal, stepwise);
  }

  private Leg last() {
    return legs.get(legs.size() - 1);
  }

  private void add(Operation operation) {
    String name = operation.name();
    Leg leg = last();
    if (name.equals("sorted")) {
      boolean natural = operation.arguments().isEmpty();
      if (maybeSorted && natural) {
        throw new Refusal("the JDK may skip this sort");
      }
      maybeSorted = false;
      if (!sorted || !natural) {
        leg.sorting = new Sorting(code, operation);
        leg.sized = sized;
        legs.add(new Leg());
      }
      sorted = natural;
    } else if (Spread.isNamed(name)) {
      if (leg.spread == null) {
        leg.spread = new Spread(code, operation);
      } else {
        leg.afterSpread.add(() -> stream -> operation.repeat(code, stream));
      }
      sized = false;
      forgetOrder();
    } else if (leg.spread == null) {
      leg.stages.add(stage(operation));
    } else {
      leg.afterSpread.add(stage(operation)::onStreams);
    }
  }

  private Stage stage(Operation operation) {
    if (!operation.name().equals("distinct")) {
      sized &= !PlainStage.selects(operation.name());
      if (PlainStage.maps(operation.name())) {
        forgetOrder();
      }
      return new PlainStage(code, operation);
    }
    Stage stage = new Distinct(code, operation.element(), sorted, distinct.get());
    sized = false;
    if (operation.element() == Element.OBJECT) {
      distinct = () -> code.constant(1);
    } else {
      // The JDK boxes numbers for this, and maps them back.
      forgetOrder();
    }
    return stage;
  }

  private void forgetOrder() {
    sorted = false;
    maybeSorted = false;
    distinct = () -> code.constant(0);
  }

  private @Nullable Node loop(Traversal traversal, Leg leg, Terminal sink, boolean stepwise) {
    Terminal terminal =
        leg.spread == null ? sink : leg.spread.into(leg.afterSpread, sink, stepwise);
    Block head = code.label();
    Block taken = code.label();
    Block done = code.label();
    terminal.begin().run();
    traversal.start(done);
    code.jump(head);
    leg.stages.forEach(stage -> stage.poll(done));
    Variable wanted = terminal.wanted();
    if (wanted != null) {
      code.require(Condition.NE, code.read(wanted), code.constant(0), done);
    }
    Node value = traversal.next(done);
    for (Stage stage : leg.stages) {
      value = stage.accept(value, taken);
    }
    terminal.accept().accept(value);
    code.jump(taken);
    traversal.accepted();
    code.jump(head);
    code.moveTo(done);
    return terminal.result().get();
  }

  private Terminal terminal(Operation end, boolean mayMiscount) {
    String name = end.name();
    int arguments = end.arguments().size();
    Containers containers = new Containers(code, end.element());
    if (name.equals("collect") && arguments == 1) {
      String filled = Containers.filledBy(pipeline.terminal().input(1));
      return filled != null ? containers.fill(filled) : containers.collect(end.argument(0).value());
    } else if (name.equals("collect")) {
      return containers.collect(end.argument(0), end.argument(1), container -> container);
    } else if (name.equals("toList") || (name.equals("toArray") && arguments == 0)) {
      UnaryOperator<Node> finish = name.equals("toList") ? containers::asList : array -> array;
      return sized
          ? containers.fixedArray(promised, mayMiscount, finish)
          : containers.exactArray(last().spread != null, finish);
    }
    return new Terminals(code, end).sink();
  }

  private Operation operation(Node call) {
    Element element = Pipeline.consumed(call);
    code.model(element.pipeline());
    List<Code.Argument> arguments = new ArrayList<>();
    for (Type type : Type.getArgumentTypes(Pipeline.member(call).descriptor())) {
      arguments.add(new Code.Argument(type, code.parameters().get(parameter++)));
    }
    return new Operation(Pipeline.member(call), element, arguments);
  }
}
