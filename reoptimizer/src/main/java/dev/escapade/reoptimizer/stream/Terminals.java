package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.objectweb.asm.Opcodes;

/** The terminal operations that yield a value and collect nothing. */
final class Terminals {
  private final Code code;
  private final Element element;
  private final List<Code.Argument> arguments;

  Terminals(Code code, Element element, List<Code.Argument> arguments) {
    this.code = code;
    this.element = element;
    this.arguments = arguments;
  }

  /**
   * The operation with this name.
   *
   * @throws Refusal if it is not modelled
   */
  Terminal named(String name) {
    Kind kind = element.kind();
    return switch (name) {
      case "forEach", "forEachOrdered" ->
          Terminal.of(() -> {}, value -> code.apply(arguments.get(0), value), () -> null);
      case "count" ->
          fold(
              code.value(0L), (n, value) -> code.arith(Opcodes.LADD, Kind.LONG, n, code.value(1L)));
      case "sum" ->
          element == Element.DOUBLE
              ? statistics(all -> code.call(element.statistics(), "getSum()D", all))
              : fold(
                  code.zero(kind),
                  (sum, value) ->
                      code.arith(kind.type().getOpcode(Opcodes.IADD), kind, sum, value));
      case "average" -> statistics(this::average);
      case "summaryStatistics" -> statistics(all -> all);
      case "min", "max" -> reduce((best, value) -> extreme(name, best, value));
      case "reduce" ->
          arguments.size() == 1
              ? reduce((sum, value) -> code.apply(arguments.get(0), sum, value))
              : fold(
                  arguments.get(0).value(),
                  (sum, value) -> code.apply(arguments.get(1), sum, value));
      case "anyMatch" -> match(Condition.EQ, true);
      case "allMatch" -> match(Condition.NE, false);
      case "noneMatch" -> match(Condition.EQ, false);
      case "findFirst", "findAny" -> find();
      default -> throw new Refusal(name + " is not modelled");
    };
  }

  private Terminal fold(Node identity, BiFunction<Node, Node, Node> combine) {
    Variable state = code.variable(identity);
    return Terminal.of(
        () -> {},
        value -> code.write(state, combine.apply(code.read(state), value)),
        () -> code.read(state));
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
            code.call(element.statistics(), "accept(" + element.descriptor() + ")V", all, value),
        () -> finish.apply(all));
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
        wanted);
  }

  private Terminal find() {
    Variable wanted = code.variable(code.constant(1));
    Variable found = code.variable(code.zero(element.kind()));
    return new Terminal(
        () -> {},
        value -> {
          code.write(found, value);
          code.write(wanted, code.constant(0));
        },
        () -> optional(element, code.read(wanted), code.constant(1), () -> code.read(found)),
        wanted);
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
