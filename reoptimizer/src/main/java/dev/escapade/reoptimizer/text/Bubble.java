package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.objectweb.asm.Opcodes;

/**
 * The values that carry a {@link Label}, as variables, and the conversions at their border.
 *
 * <p>Besides the label's slots, a value has a reference that is null until it is first converted.
 * One string can have several names: after a phi, or after a {@code trim} that trims nothing. So
 * each new string also gets a serial number, and a conversion hands its result to the other live
 * names with that number. Where no two names can be seen to differ, the numbers are dead code.
 */
final class Bubble {
  private final Graph graph;
  private final Function<Node, Label> labels;
  private final Map<Node, Cells> cells = new LinkedHashMap<>();
  private final Set<Node> exposed = new HashSet<>();
  private final Map<Node, Step> steps = new LinkedHashMap<>();
  private final Variable lastSerial = new Variable(Kind.LONG);

  private record Cells(List<Variable> slots, Variable reference, Variable serial) {
    List<Variable> all() {
      return Stream.concat(slots.stream(), Stream.of(reference, serial)).toList();
    }
  }

  /**
   * A node as it was before the graph began to change.
   *
   * @param moves for a jump, the phis of its target with their inputs
   * @param live the values whose identity may still matter here
   */
  record Step(Node node, List<Node> inputs, Map<Node, Node> moves, List<Node> live) {}

  /**
   * Prepares to rewrite a clean graph.
   *
   * @param labels the label of each value; a phi has that of its inputs
   * @param calls further nodes to rewrite, besides those that make or use a value
   * @param blind whether a use cannot tell a value from an equal string
   * @param renames whether a use may yield the value itself, as another value of the bubble
   */
  Bubble(
      Graph graph,
      Survey survey,
      Function<Node, Label> labels,
      Set<Node> values,
      Set<Node> calls,
      Predicate<Survey.Use> blind,
      Predicate<Survey.Use> renames) {
    this.graph = graph;
    this.labels = labels;
    Set<Node> points = new HashSet<>(calls);
    for (Node value : values) {
      cells.put(
          value,
          new Cells(
              labels.apply(value).slots().stream().map(Variable::new).toList(),
              new Variable(Kind.REF),
              new Variable(Kind.LONG)));
      survey.uses(value).forEach(use -> points.add(use.point()));
      if (value.isPhi()) {
        value.block().predecessors().forEach(from -> points.add(from.terminator()));
      } else {
        points.add(value);
      }
    }
    for (int known = -1; known < exposed.size(); ) {
      known = exposed.size();
      for (Node value : values) {
        for (Survey.Use use : survey.uses(value)) {
          boolean inside = contains(use.user()) && (use.user().isPhi() || renames.test(use));
          if (inside ? exposed.contains(use.user()) : !blind.test(use)) {
            exposed.add(value);
          }
        }
      }
    }
    for (Node node : graph.nodes()) {
      if (points.contains(node)) {
        List<Node> live = survey.liveAt(node).stream().filter(exposed::contains).toList();
        steps.put(node, new Step(node, List.copyOf(node.inputs()), moves(node), live));
      }
    }
  }

  private static Map<Node, Node> moves(Node node) {
    Map<Node, Node> moves = new LinkedHashMap<>();
    if (node.op() instanceof Op.Goto) {
      Block to = node.block().successor(0);
      to.phis().forEach(phi -> moves.put(phi, phi.input(to.predecessors().indexOf(node.block()))));
    }
    return moves;
  }

  boolean contains(Node value) {
    return cells.containsKey(value);
  }

  /** Whether the program may see which object a value is. */
  boolean isExposed(Node value) {
    return exposed.contains(value);
  }

  /**
   * Rewrites every node that makes or uses a value.
   *
   * @param own rewrites a step and returns true, or leaves it to work on real strings
   */
  void rewrite(Predicate<Step> own) {
    for (Step step : steps.values()) {
      if (step.node.op() instanceof Op.Goto) {
        Code.before(graph, step.node, code -> cross(code, step));
      } else if (!own.test(step)) {
        Code.before(graph, step.node, code -> replaceInputs(step, realInputs(code, step)));
      }
    }
    cells.keySet().stream().filter(Node::isPhi).forEach(Node::remove);
    Variables.resolve(graph);
  }

  static void replaceInputs(Step step, List<Node> inputs) {
    for (int i = 0; i < inputs.size(); i++) {
      step.node.inputs().set(i, inputs.get(i));
    }
  }

  List<Node> realInputs(Code code, Step step) {
    Map<Node, Node> converted = new HashMap<>();
    return step.inputs.stream()
        .map(input -> converted.computeIfAbsent(input, value -> real(code, value, step)))
        .toList();
  }

  private void cross(Code code, Step step) {
    Block from = step.node.block();
    int edge = from.successor(0).predecessors().indexOf(from);
    step.moves.forEach(
        (phi, input) -> {
          if (!contains(phi) && contains(input)) {
            phi.inputs().set(edge, real(code, input, step));
          }
        });
    // Phis take their values all at once.
    Map<Node, List<Node>> states = new LinkedHashMap<>();
    step.moves.forEach(
        (phi, input) -> {
          if (contains(phi)) {
            states.put(
                phi,
                contains(input)
                    ? cellsOf(input).all().stream().map(code::read).toList()
                    : wrapped(code, phi, input));
          }
        });
    states.forEach((phi, state) -> write(code, cellsOf(phi).all(), state));
  }

  private List<Node> wrapped(Code code, Node value, Node real) {
    return Stream.concat(
            labels.apply(value).wrap(code, real).stream(), Stream.of(real, code.constant(0L)))
        .toList();
  }

  private static void write(Code code, List<Variable> variables, List<Node> values) {
    for (int i = 0; i < variables.size(); i++) {
      code.write(variables.get(i), values.get(i));
    }
  }

  private Cells cellsOf(Node value) {
    return Objects.requireNonNull(cells.get(value));
  }

  List<Node> slots(Code code, Node value) {
    return cellsOf(value).slots.stream().map(code::read).toList();
  }

  /** The real string, or null while there is none. */
  Node reference(Code code, Node value) {
    return code.read(cellsOf(value).reference);
  }

  /** Makes a value a new string with these slots. */
  void define(Code code, Node value, List<Node> slots) {
    Cells own = cellsOf(value);
    write(code, own.slots, slots);
    code.write(own.reference, code.constant(null));
    if (isExposed(value)) {
      Node serial = code.arith(Opcodes.LADD, Kind.LONG, code.read(lastSerial), code.constant(1L));
      code.write(lastSerial, serial);
      code.write(own.serial, serial);
    }
  }

  /** Makes a value stand for a real string. */
  void defineAsReal(Code code, Node value, Node real) {
    write(code, cellsOf(value).all(), wrapped(code, value, real));
  }

  /** Makes a value the same object as another of the bubble, which has the same text. */
  void identify(Code code, Node value, Node original) {
    code.write(cellsOf(value).reference, reference(code, original));
    code.write(cellsOf(value).serial, code.read(cellsOf(original).serial));
  }

  /** The real string for any value. It is made at most once. */
  Node real(Code code, Node value, Step step) {
    if (!contains(value)) {
      return value;
    }
    Cells own = cellsOf(value);
    code.section(
        done -> {
          code.require(code.read(own.reference), Condition.EQ, code.constant(null), done);
          List<Node> slots = slots(code, value);
          code.requireNonNull(slots.get(0), done);
          Node made =
              labels.apply(value).convert(value.isPhi() ? code : code.at(value.position()), slots);
          code.write(own.reference, made);
          for (Node other : step.live) {
            if (isExposed(value) && !other.equals(value)) {
              share(code, made, own, cellsOf(other));
            }
          }
        });
    return code.read(own.reference);
  }

  private static void share(Code code, Node made, Cells own, Cells other) {
    code.section(
        done -> {
          Node order =
              code.arith(Opcodes.LCMP, Kind.INT, code.read(own.serial), code.read(other.serial));
          code.require(order, Condition.EQ, 0, done);
          code.write(other.reference, made);
        });
  }
}
