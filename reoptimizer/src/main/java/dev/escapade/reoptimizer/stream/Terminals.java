package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.objectweb.asm.Opcodes;

/** The terminal operations that yield a value and collect nothing. */
final class Terminals {
  private final Code code;
  private final Operation operation;
  private final Element element;
  private final List<Code.Argument> arguments;

  Terminals(Code code, Operation operation) {
    this.code = code;
    this.operation = operation;
    this.element = operation.element();
    this.arguments = operation.arguments();
  }

  /**
   * What the operation does.
   *
   * @throws Refusal if it is not modelled
   */
  Terminal sink() {
    String name = operation.name();
    Kind kind = element.kind();
    return switch (name) {
      case "forEach", "forEachOrdered" ->
          Terminal.of(() -> {}, value -> code.apply(arguments.get(0), value), () -> null)
              .draining(() -> stream -> operation.repeat(code, stream));
      case "count" -> total(Kind.LONG, value -> code.value(1L));
      case "sum" ->
          element == Element.DOUBLE
              ? statistics(all -> code.call(element.statistics(), "getSum()D", all))
              : total(kind, value -> value);
      case "average" -> statistics(this::average);
      case "summaryStatistics" -> statistics(all -> all);
      case "min", "max" -> ofNumbers(reduce((best, value) -> extreme(name, best, value)));
      case "reduce" ->
          arguments.size() == 1
              ? reduce((sum, value) -> code.apply(arguments.get(0), sum, value))
              : fold();
      case "anyMatch" -> match(Condition.EQ, true);
      case "allMatch" -> match(Condition.NE, false);
      case "noneMatch" -> match(Condition.EQ, false);
      case "findFirst", "findAny" -> find();
      default -> throw new Refusal(name + " is not modelled");
    };
  }

  private Terminal total(Kind kind, UnaryOperator<Node> amount) {
    Variable sum = code.variable(code.zero(kind));
    Consumer<Node> add =
        more ->
            code.write(
                sum, code.arith(kind.type().getOpcode(Opcodes.IADD), kind, code.read(sum), more));
    return Terminal.of(() -> {}, value -> add.accept(amount.apply(value)), () -> code.read(sum))
        .draining(() -> stream -> add.accept(operation.repeat(code, stream)));
  }

  private Terminal fold() {
    Variable state = code.variable(arguments.get(0).value());
    return Terminal.of(
            () -> {},
            value -> code.write(state, code.apply(arguments.get(1), code.read(state), value)),
            () -> code.read(state))
        .draining(
            () ->
                stream -> {
                  List<Node> values =
                      new ArrayList<>(arguments.stream().map(Code.Argument::value).toList());
                  values.set(0, code.read(state));
                  code.write(state, operation.repeat(code, stream, values));
                });
  }

  /** For numbers, the first or extreme element of a stream can stand for all of them. */
  private Terminal ofNumbers(Terminal sink) {
    return element == Element.OBJECT
        ? sink
        : sink.draining(
            () ->
                stream -> {
                  Node found = operation.repeat(code, stream);
                  code.when(
                      Condition.NE,
                      code.call(element.optional(), "isPresent()Z", found),
                      code.constant(0),
                      () ->
                          sink.accept()
                              .accept(
                                  code.call(
                                      element.optional(),
                                      "orElseThrow()" + element.descriptor(),
                                      found)));
                });
  }

  private Terminal reduce(BiFunction<Node, Node, Node> combine) {
    Variable empty = code.variable(code.constant(1));
    Variable state = code.variable(code.zero(element.kind()));
    return Terminal.of(
        () -> {},
        value -> {
          Variable next = code.variable(value);
          code.when(
              Condition.EQ,
              code.read(empty),
              code.constant(0),
              () -> code.write(next, combine.apply(code.read(state), value)));
          code.write(state, code.read(next));
          code.write(empty, code.constant(0));
        },
        () -> optional(element, code.read(empty), code.constant(1), () -> code.read(state)));
  }

  private Node extreme(String name, Node best, Node value) {
    if (element != Element.OBJECT) {
      String type = element.descriptor();
      return code.call("java/lang/Math", name + "(" + type + type + ")" + type, best, value);
    }
    Variable winner = code.variable(best);
    code.when(
        name.equals("min") ? Condition.GT : Condition.LT,
        code.apply(arguments.get(0), best, value),
        code.constant(0),
        () -> code.write(winner, value));
    return code.read(winner);
  }

  /** The JDK's statistics classes add as its streams do, with the same compensation for doubles. */
  private Terminal statistics(UnaryOperator<Node> finish) {
    Node all = code.construct(element.statistics(), "()V");
    return Terminal.of(
            () -> {},
            value ->
                code.call(
                    element.statistics(), "accept(" + element.descriptor() + ")V", all, value),
            () -> finish.apply(all))
        .draining(() -> stream -> code.forEach(element, stream, all));
  }

  private Node average(Node all) {
    return optional(
        Element.DOUBLE,
        code.call(element.statistics(), "getCount()J", all),
        code.value(0L),
        () -> code.call(element.statistics(), "getAverage()D", all));
  }

  /** Goes on as long as the predicate's answer compares to false as {@code goOn} says. */
  private Terminal match(Condition goOn, boolean ifStopped) {
    Variable wanted = code.variable(code.constant(1));
    return new Terminal(
        () -> {},
        value ->
            code.when(
                goOn.negated(),
                code.apply(arguments.get(0), value),
                code.constant(0),
                () -> code.write(wanted, code.constant(0))),
        () ->
            ifStopped
                ? code.arith(Opcodes.IXOR, Kind.INT, code.read(wanted), code.constant(1))
                : code.read(wanted),
        wanted,
        () ->
            stream -> {
              Node answer = operation.repeat(code, stream);
              code.write(
                  wanted,
                  ifStopped
                      ? code.arith(Opcodes.IXOR, Kind.INT, answer, code.constant(1))
                      : answer);
            });
  }

  private Terminal find() {
    Variable wanted = code.variable(code.constant(1));
    Variable found = code.variable(code.zero(element.kind()));
    Consumer<Node> accept =
        value -> {
          code.write(found, value);
          code.write(wanted, code.constant(0));
        };
    return ofNumbers(
        new Terminal(
            () -> {},
            accept,
            () -> optional(element, code.read(wanted), code.constant(1), () -> code.read(found)),
            wanted,
            () -> firstOf(accept)));
  }

  /** An inner {@code findFirst} would throw for a null, which must wait until the pipeline ends. */
  private Consumer<Node> firstOf(Consumer<Node> accept) {
    String list = "java/util/ArrayList";
    Node holder = code.construct(list, "(I)V", code.constant(1));
    Node keep = code.bind("Predicate", list, "add(Ljava/lang/Object;)Z", holder);
    return stream ->
        code.when(
            Condition.NE,
            code.call(element.stream(), "anyMatch(Ljava/util/function/Predicate;)Z", stream, keep),
            code.constant(0),
            () ->
                accept.accept(
                    code.call(list, "get(I)Ljava/lang/Object;", holder, code.constant(0))));
  }

  /** An optional that is empty if {@code flag} equals {@code ifEmpty}. */
  private Node optional(Element of, Node flag, Node ifEmpty, Supplier<Node> value) {
    String type = of.optional();
    Variable result = new Variable(Kind.REF);
    Block after = code.label();
    Block present = code.assume(Condition.EQ, flag, ifEmpty);
    code.write(result, code.call(type, "empty()L" + type + ";"));
    code.jump(after);
    code.moveTo(present);
    code.write(result, code.call(type, "of(" + of.descriptor() + ")L" + type + ";", value.get()));
    code.jump(after);
    return code.read(result);
  }
}
