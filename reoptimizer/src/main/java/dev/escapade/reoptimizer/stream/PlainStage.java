package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.objectweb.asm.Opcodes;

/** The intermediate operations that map, select or slice. */
final class PlainStage implements Stage {
  private static final Set<String> MAPS =
      Set.of("map", "mapToInt", "mapToLong", "mapToDouble", "mapToObj");
  private static final Set<String> SELECTIONS = Set.of("filter", "takeWhile", "dropWhile");

  private static final Set<String> OTHERS =
      Set.of("boxed", "asLongStream", "asDoubleStream", "peek", "limit", "skip");

  private final Code code;
  private final Operation operation;
  private final String name;
  private final Element element;
  private final List<Code.Argument> arguments;

  /** Elements still to take or skip; or 1 while a {@code While} operation's predicate holds. */
  private final Variable left;

  /** Refuses an operation that is not modelled, even if the loop would never run it. */
  PlainStage(Code code, Operation operation) {
    this.operation = operation;
    this.name = operation.name();
    if (!MAPS.contains(name) && !SELECTIONS.contains(name) && !OTHERS.contains(name)) {
      throw new Refusal(name + " is not modelled");
    }
    this.code = code;
    this.element = operation.element();
    this.arguments = operation.arguments();
    this.left = code.variable(slices() ? arguments.get(0).value() : code.constant(1));
  }

  private boolean slices() {
    return name.equals("limit") || name.equals("skip");
  }

  static boolean stopsEarly(String name) {
    return name.equals("limit") || name.equals("takeWhile");
  }

  static boolean maps(String name) {
    return MAPS.contains(name);
  }

  static boolean selects(String name) {
    return SELECTIONS.contains(name);
  }

  @Override
  public UnaryOperator<Node> onStreams() {
    if (slices() || name.endsWith("While")) {
      throw new Refusal(name + " after flatMap is not modelled");
    }
    return stream -> operation.repeat(code, stream);
  }

  @Override
  public Node size(Node before) {
    if (!slices()) {
      return before;
    }
    Node amount = arguments.get(0).value();
    return name.equals("limit")
        ? code.call("java/lang/Math", "min(JJ)J", before, amount)
        : code.call(
            "java/lang/Math",
            "max(JJ)J",
            code.arith(Opcodes.LSUB, Kind.LONG, before, amount),
            code.value(0L));
  }

  @Override
  public void poll(Block done) {
    if (stopsEarly(name)) {
      code.require(Condition.NE, code.read(left), code.zero(left.kind()), done);
    }
  }

  @Override
  public Node accept(Node value, Block dropped) {
    if (MAPS.contains(name)) {
      return apply(value);
    }
    Node no = code.constant(0);
    switch (name) {
      case "boxed" -> {
        return code.box(element, value);
      }
      case "asLongStream" -> {
        return code.widen(value);
      }
      case "asDoubleStream" -> {
        return code.arith(element == Element.INT ? Opcodes.I2D : Opcodes.L2D, Kind.DOUBLE, value);
      }
      case "peek" -> apply(value);
      case "filter" -> code.require(Condition.NE, apply(value), no, dropped);
      case "limit" -> code.step(left, -1);
      case "skip" -> {
        Block passed = code.assume(Condition.NE, code.read(left), code.value(0L));
        code.step(left, -1);
        code.jump(dropped);
        code.moveTo(passed);
      }
      case "takeWhile" -> {
        code.write(left, apply(value));
        code.require(Condition.NE, code.read(left), no, dropped);
      }
      case "dropWhile" -> {
        code.when(Condition.NE, code.read(left), no, () -> code.write(left, apply(value)));
        code.require(Condition.EQ, code.read(left), no, dropped);
      }
      default -> throw new Refusal(name + " is not modelled");
    }
    return value;
  }

  private Node apply(Node value) {
    return code.apply(arguments.get(0), value);
  }
}
