package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Chooses the values that carry users' labels, and the calls that are made on stand-ins. Each label
 * in turn grows from the calls that gain, along definitions, uses and phis. What would only be
 * wrapped and converted again is then dropped.
 */
final class StandInChoice {
  private final Survey survey;
  private final Map<Node, StandIn> values = new LinkedHashMap<>();
  private final Map<Node, StandIn> calls = new LinkedHashMap<>();

  /**
   * How a call is made on stand-ins.
   *
   * @param operands the label that it takes at each such operand; 0 is the receiver
   */
  record Form(TypeLabel.Method method, Map<Integer, StandIn> operands, Op.Invoke counterpart) {}

  StandInChoice(Graph graph, Survey survey, List<StandIn> labels) {
    this.survey = survey;
    for (StandIn label : labels) {
      Deque<Node> work = new ArrayDeque<>();
      for (Node node : graph.nodes()) {
        TypeLabel.Method method = StandIn.entry(label.label(), node);
        if (method != null && method.gains()) {
          work.add(node);
        }
      }
      while (!work.isEmpty()) {
        take(work.remove(), label, work);
      }
    }
    for (boolean changed = true; changed; ) {
      changed = prune();
    }
  }

  Map<Node, StandIn> values() {
    return values;
  }

  Set<Node> calls() {
    return calls.keySet();
  }

  private void take(Node node, StandIn label, Deque<Node> work) {
    TypeLabel.Method method = StandIn.entry(label.label(), node);
    if (values.containsKey(node) || calls.containsKey(node)) {
      return;
    } else if (node.isPhi() && survey.admitsLabel(node)) {
      node.inputs().stream().filter(input -> yields(input, label)).forEach(work::add);
    } else if (method != null
        && !survey.isCold(node.block())
        && (!method.produces() || survey.admitsLabel(node))) {
      calls.put(node, label);
      for (int i = 0; i < node.inputs().size(); i++) {
        if (mayTake(method, i) && yields(node.input(i), label)) {
          work.add(node.input(i));
        }
      }
    } else {
      return;
    }
    if (yields(node, label)) {
      values.put(node, label);
      for (Survey.Use use : survey.uses(node)) {
        TypeLabel.Method used = StandIn.entry(label.label(), use.user());
        if (use.user().isPhi() || (used != null && mayTake(used, use.input()))) {
          work.add(use.user());
        }
      }
    }
  }

  private static boolean yields(Node node, StandIn label) {
    TypeLabel.Method method = StandIn.entry(label.label(), node);
    return node.isPhi() || (method != null && method.produces());
  }

  private static boolean mayTake(TypeLabel.Method method, int operand) {
    return operand == 0 || method.parameters().contains(operand - 1);
  }

  /** Drops one round of useless values and calls, and says whether there were any. */
  private boolean prune() {
    Set<Node> useless = new HashSet<>();
    values.forEach(
        (value, label) -> {
          if (value.isPhi() && !(isPure(value, label) && isFed(value) && isServed(value))) {
            useless.add(value);
          }
        });
    for (Node call : calls.keySet()) {
      Form form = find(call);
      if (form == null || !(savesConversion(call, form) || pays(call, form))) {
        useless.add(call);
      }
    }
    values.keySet().removeAll(useless);
    calls.keySet().removeAll(useless);
    return !useless.isEmpty();
  }

  private boolean savesConversion(Node call, Form form) {
    return form.operands.keySet().stream().anyMatch(operand -> takes(form, call, operand));
  }

  private boolean pays(Node call, Form form) {
    return form.method.produces() ? isServed(call) : form.method.gains();
  }

  /** A value has one label, so a phi of two labels is a real string. */
  private boolean isPure(Node phi, StandIn label) {
    return phi.inputs().stream().allMatch(input -> values.getOrDefault(input, label).equals(label));
  }

  private boolean isFed(Node phi) {
    return throughPhis(phi, Node::inputs).stream()
        .anyMatch(value -> !value.isPhi() && values.containsKey(value));
  }

  private boolean isServed(Node value) {
    return throughPhis(value, each -> survey.uses(each).stream().map(Survey.Use::user).toList())
        .stream()
        .filter(name -> name.equals(value) || (name.isPhi() && values.containsKey(name)))
        .flatMap(name -> survey.uses(name).stream())
        .anyMatch(this::serves);
  }

  /** The start, the labelled phis that it leads to, and the neighbours of all those. */
  private Set<Node> throughPhis(Node start, Function<Node, List<Node>> neighbours) {
    Set<Node> seen = new HashSet<>(List.of(start));
    Deque<Node> work = new ArrayDeque<>(seen);
    while (!work.isEmpty()) {
      for (Node next : neighbours.apply(work.remove())) {
        if (seen.add(next) && next.isPhi() && values.containsKey(next)) {
          work.add(next);
        }
      }
    }
    return seen;
  }

  /** Whether a use takes the value's own stand-in. */
  boolean serves(Survey.Use use) {
    Form form = calls.containsKey(use.user()) ? find(use.user()) : null;
    return form != null && takes(form, use.user(), use.input());
  }

  private boolean takes(Form form, Node call, int operand) {
    StandIn label = values.get(call.input(operand));
    return label != null && label.equals(form.operands.get(operand));
  }

  Form form(Node call) {
    return Objects.requireNonNull(find(call));
  }

  /** The overload that takes the arguments as they are, or else the one that wraps them all. */
  private @Nullable Form find(Node call) {
    StandIn label = Objects.requireNonNull(calls.get(call));
    TypeLabel.Method method = Objects.requireNonNull(StandIn.entry(label.label(), call));
    Map<Integer, StandIn> asGiven = new TreeMap<>(Map.of(0, label));
    Map<Integer, StandIn> wrapped = new TreeMap<>(asGiven);
    boolean strings = true;
    for (int parameter : method.parameters()) {
      Node argument = call.input(parameter + 1);
      StandIn given = values.get(argument);
      if (given != null && label.accepts(given)) {
        asGiven.put(parameter + 1, given);
      }
      wrapped.put(parameter + 1, label);
      strings &= survey.isString(argument) || declaresString(method, parameter);
    }
    Op.Invoke direct = label.counterpart(method, asGiven);
    if (StandIn.exists(direct)) {
      return new Form(method, asGiven, direct);
    }
    return strings ? new Form(method, wrapped, label.counterpart(method, wrapped)) : null;
  }

  private static boolean declaresString(TypeLabel.Method method, int parameter) {
    return Type.getArgumentTypes(method.descriptor())[parameter]
        .getInternalName()
        .equals(Code.STRING);
  }
}
