package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts users' stand-ins in the place of strings. It runs before all passes, to which a stand-in is
 * then an object like any other: they inline its methods behind guards, and replace it by
 * variables.
 *
 * <pre>
 * t = s.toLowerCase(l);              v = Folded.of(s).toLowerCase(l);
 * if (t.equals("x")) list.add(t);  → if (v.equals("x")) list.add(v.toString());
 * </pre>
 *
 * @param labels in order of precedence
 * @param problems is told, perhaps many times, of a label that does not fit its class
 */
public record UserLabels(List<TypeLabel> labels, Consumer<String> problems) {
  public static final UserLabels NONE = new UserLabels(List.of(), problem -> {});

  /** A method with stand-ins, and what became of its strings. */
  public record Labelled(Graph graph, List<Decision> strings) {
    /** Adds the strings to what the passes have decided. */
    public Outcome complete(Outcome outcome) {
      return new Outcome(
          outcome.rewrite(),
          Stream.concat(
                  strings.stream(),
                  outcome.decisions().stream().filter(each -> !isAboutString(each)))
              .toList(),
          outcome.refusal());
    }

    /** The call that is left for a stand-in that declines may have a decision of its own. */
    private boolean isAboutString(Decision other) {
      return strings.stream().anyMatch(each -> each.position().equals(other.position()));
    }
  }

  /** A new graph of the method, or null if no label applies to it. */
  public @Nullable Labelled apply(Graph original) {
    List<StandIn> bound = labels.isEmpty() ? List.of() : bind(original);
    if (bound.isEmpty()) {
      return null;
    }
    Graph graph = SsaBuilder.build(original.method());
    Survey survey = new Survey(graph);
    StandInChoice choice = new StandInChoice(graph, survey, bound);
    if (choice.calls().isEmpty()) {
      return null;
    }
    List<Decision> strings = new ArrayList<>();
    choice
        .values()
        .forEach(
            (value, standIn) -> {
              if (!value.isPhi()) {
                strings.add(decision(value, standIn.label()));
              }
            });
    new StandInCalls(graph, survey, choice).rewrite();
    graph.mergeBlocks();
    return new Labelled(graph, strings);
  }

  private static Decision decision(Node site, TypeLabel label) {
    return new Decision(
        Decision.Subject.ALLOCATION,
        site.position(),
        "java.lang.String",
        Decision.Verdict.PARTIAL,
        "only where the label " + label.name() + " declines, or the real string is needed",
        List.of());
  }

  /** The labels that have a call to start from, and that fit their classes. */
  private List<StandIn> bind(Graph graph) {
    ClassInfo context = graph.method().owner();
    List<Node> nodes = graph.nodes();
    List<StandIn> bound = new ArrayList<>();
    // A conversion has no handler, and so could not release a lock.
    if (nodes.stream().anyMatch(node -> node.op() instanceof Op.MonitorEnter)) {
      return bound;
    }
    for (TypeLabel label : labels) {
      if (nodes.stream()
              .map(node -> StandIn.entry(label, node))
              .anyMatch(method -> method != null && method.gains())
          && !isPartOfStandIn(context)) {
        try {
          bound.add(StandIn.bind(label, context));
        } catch (Refusal unfit) {
          problems.accept("the label in " + label.origin() + " is not used: " + unfit.reason());
        }
      }
    }
    return bound;
  }

  /** A stand-in's own calls must reach the real methods, or they would recur for ever. */
  private boolean isPartOfStandIn(ClassInfo type) {
    return labels.stream()
        .map(TypeLabel::optimizedType)
        .anyMatch(
            name ->
                type.name().equals(name)
                    || type.name().startsWith(name + "$")
                    || isAbove(type, name));
  }

  private static boolean isAbove(ClassInfo type, String name) {
    ClassInfo standIn = Hierarchy.find(type, name);
    return standIn != null && Hierarchy.inherits(standIn, type.name());
  }
}
