package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Cut;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Moves the chosen calls from strings to stand-ins. Where a stand-in throws, or gives null for a
 * stand-in, the original call is made on real strings, so every exception is the JDK's own.
 */
final class StandInCalls {
  private final Graph graph;
  private final Map<Node, StandIn> values;
  private final Map<Node, StandInChoice.Form> forms = new HashMap<>();

  /** The stand-ins of real strings that an inner loop would wrap again and again. */
  private final Map<Wrapped, Variable> wrapped = new HashMap<>();

  private final Bubble bubble;

  private record Wrapped(Node string, StandIn label) {}

  StandInCalls(Graph graph, Survey survey, StandInChoice choice) {
    this.graph = graph;
    this.values = choice.values();
    choice.calls().forEach(call -> forms.put(call, choice.form(call)));
    Set<Survey.Use> served = new HashSet<>();
    values.keySet().stream()
        .flatMap(value -> survey.uses(value).stream())
        .filter(choice::serves)
        .forEach(served::add);
    this.bubble =
        new Bubble(
            graph,
            survey,
            value -> Objects.requireNonNull(values.get(value)),
            values.keySet(),
            choice.calls(),
            use -> testsNull(use.user()) || (served.contains(use) && use.user().kind() != Kind.REF),
            served::contains);
    for (Node call : choice.calls()) {
      choice.form(call).operands().forEach((i, label) -> hoist(survey, call, call.input(i), label));
    }
  }

  private void hoist(Survey survey, Node call, Node string, StandIn label) {
    Wrapped key = new Wrapped(string, label);
    int depth = string.isConstant() ? 0 : survey.loopDepth(string.block());
    if (!values.containsKey(string)
        && survey.loopDepth(call.block()) > depth
        && !wrapped.containsKey(key)) {
      Variable cache = new Variable(Kind.REF);
      wrapped.put(key, cache);
      if (!string.isConstant()) {
        graph.insertAfter(string, new Op.Write(cache), Kind.VOID, List.of(graph.constant(null)));
      }
    }
  }

  private static boolean testsNull(Node node) {
    return node.op() instanceof Op.If && node.inputs().stream().anyMatch(Node::isNull);
  }

  void rewrite() {
    bubble.rewrite(
        step -> {
          StandInChoice.Form form = forms.get(step.node());
          if (form != null) {
            call(step, form);
          } else if (step.node().op() instanceof Op.If
              && step.inputs().stream().anyMatch(Node::isNull)) {
            Code.before(
                graph,
                step.node(),
                code ->
                    Bubble.replaceInputs(
                        step, step.inputs().stream().map(input -> either(code, input)).toList()));
          } else {
            return false;
          }
          return true;
        });
  }

  /** Something that is null exactly if the value is. */
  private Node either(Code code, Node value) {
    if (!bubble.contains(value)) {
      return value;
    }
    Variable result = code.variable(bubble.reference(code, value));
    code.section(
        done -> {
          code.requireNonNull(bubble.slots(code, value).get(0), done);
          code.write(result, code.constant(""));
        });
    return code.read(result);
  }

  private void call(Bubble.Step step, StandInChoice.Form form) {
    Node node = step.node();
    Cut cut = Cut.of(graph, node);
    Block original = graph.newBlock();
    Block thrown = graph.newBlock();
    graph.addPhi(thrown, Kind.REF, node.position(), List.of());
    graph.jump(thrown, original, node.position());

    Cursor trial = new Cursor(graph, cut.block(), node.position(), thrown);
    Code code = new Code(graph, trial, node.position());
    List<Node> arguments = new ArrayList<>();
    for (int i = 0; i < step.inputs().size(); i++) {
      arguments.add(
          form.operands().containsKey(i)
              ? standIn(code, step, form, i, original)
              : bubble.real(code, step.inputs().get(i), step));
    }
    Node result = code.addAt(apart(node, 0), form.counterpart(), node.kind(), arguments);
    if (form.method().produces()) {
      code.requireNonNull(result, original);
      bubble.define(code, node, List.of(result));
      if (bubble.isExposed(node)) {
        form.operands()
            .keySet()
            .forEach(i -> keepIdentity(code, step, i, result, arguments.get(i)));
      }
    }
    cut.moveTo(trial.block());
    cut.finish(form.method().produces() ? code.constant(null) : result);

    cut.moveTo(original);
    Code plain = new Code(graph, cut, node.position());
    Node real = plain.add(node.op(), node.kind(), bubble.realInputs(plain, step));
    if (form.method().produces()) {
      bubble.defineAsReal(plain, node, real);
    }
    cut.finish(form.method().produces() ? code.constant(null) : real);
  }

  private Node standIn(
      Code code, Bubble.Step step, StandInChoice.Form form, int operand, Block original) {
    Node value = step.inputs().get(operand);
    StandIn label = Objects.requireNonNull(form.operands().get(operand));
    boolean own = label.equals(values.get(value));
    Node known = own ? bubble.slots(code, value).get(0) : code.constant(null);
    if (own && operand == 0 && !form.method().gains() && form.operands().size() == 1) {
      // A string that is real already gains nothing here.
      code.requireNonNull(known, original);
      return known;
    }
    Variable cache = wrapped.get(new Wrapped(value, label));
    Variable standIn = cache != null ? cache : code.variable(known);
    code.section(
        done -> {
          code.require(code.read(standIn), Condition.EQ, code.constant(null), done);
          Node real = own ? bubble.reference(code, value) : bubble.real(code, value, step);
          code.requireNonNull(real, original);
          Position at = apart(step.node(), operand + 1);
          Node made = code.addAt(at, label.factory(), Kind.REF, List.of(real));
          code.requireNonNull(made, original);
          code.write(standIn, made);
        });
    return code.read(standIn);
  }

  /** A stand-in that returns an operand says that the JDK returns that very string. */
  private void keepIdentity(Code code, Bubble.Step step, int operand, Node result, Node given) {
    Node value = step.inputs().get(operand);
    code.section(
        done -> {
          code.require(result, Condition.EQ, given, done);
          if (bubble.contains(value)) {
            bubble.identify(code, step.node(), value);
          } else {
            bubble.defineAsReal(code, step.node(), value);
          }
        });
  }

  /** The call's line, under an index of its own, since the optimiser tells calls by position. */
  private static Position apart(Node call, int number) {
    Position at = call.position();
    return new Position(at.method(), at.index() + ((number + 1) << 16), at.line(), at.caller());
  }
}
