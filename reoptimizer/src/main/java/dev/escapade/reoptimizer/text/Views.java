package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Keeps a substring as its source and two indexes, for as long as nothing needs the object.
 *
 * <pre>
 * t = s.substring(a, b);             check a and b;
 * if (t.equals("x")) list.add(t);  → if (b - a == 1 and s has "x" at a) list.add(s.substring(a, b));
 * </pre>
 */
public final class Views {
  private final Graph graph;
  private final Bubble bubble;
  private final Map<Node, TextCall> calls = new HashMap<>();
  private final Set<Node> typeTests = new HashSet<>();

  private Views(Graph graph, Survey survey, ViewChoice choice, Set<Node> values) {
    this.graph = graph;
    for (Node value : values) {
      TextCall own = TextCall.of(value);
      if (own != null) {
        calls.put(value, own);
      }
      for (Survey.Use use : survey.uses(value)) {
        TextCall call = choice.served(use);
        if (call != null && !call.slices()) {
          calls.put(use.user(), call);
        } else if (ViewChoice.ignoresText(use)) {
          typeTests.add(use.user());
        }
      }
    }
    this.bubble =
        new Bubble(
            graph,
            survey,
            value -> Slice.LABEL,
            values,
            Set.of(),
            use -> calls.containsKey(use.user()) || typeTests.contains(use.user()),
            use -> true);
  }

  public static void run(Attempt attempt) {
    Graph graph = attempt.graph();
    List<Node> sites =
        graph.nodes().stream()
            .filter(node -> attempt.shapes().of(node) instanceof ViewShape)
            .toList();
    if (sites.isEmpty()) {
      return;
    }
    Survey survey = new Survey(graph);
    ViewChoice choice = new ViewChoice(attempt, survey);
    Set<Node> values = choice.choose(sites);
    if (!values.isEmpty()) {
      Views views = new Views(graph, survey, choice, values);
      views.bubble.rewrite(views::rewrite);
      Simplifier.run(attempt);
    }
  }

  private boolean rewrite(Bubble.Step step) {
    Node node = step.node();
    TextCall call = calls.get(node);
    if (call != null) {
      ViewCall.rewrite(graph, bubble, step, call);
    } else if (typeTests.contains(node)) {
      Code.before(graph, node, code -> Bubble.replaceInputs(step, sources(code, step)));
    } else if (node.op() instanceof Op.If test
        && !step.inputs().stream().allMatch(bubble::contains)) {
      compare(step, test.condition());
    } else {
      return false;
    }
    return true;
  }

  private List<Node> sources(Code code, Bubble.Step step) {
    return step.inputs().stream()
        .map(input -> bubble.contains(input) ? bubble.slots(code, input).get(0) : input)
        .toList();
  }

  /** An unconverted view is no other object, unless it is empty or the whole of its source. */
  private void compare(Bubble.Step step, Condition condition) {
    Node test = step.node();
    Block different = graph.open(test.block().successor(condition == Condition.EQ ? 1 : 0), 0);
    Node value = step.inputs().get(bubble.contains(step.inputs().get(0)) ? 0 : 1);
    Code.before(
        graph,
        test,
        code -> {
          code.section(
              free -> {
                Slice view = Slice.of(bubble.slots(code, value));
                code.require(
                    bubble.reference(code, value), Condition.EQ, code.constant(null), free);
                code.require(view.length(code), Condition.GT, 0, free);
                code.require(
                    view.length(code), Condition.EQ, code.length(view.source()), different);
              });
          Bubble.replaceInputs(step, bubble.realInputs(code, step));
        });
  }
}
