package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Keeps a string that a loop extends as the first characters of a builder, so that {@code s += x}
 * no longer copies {@code s}.
 *
 * <p>The original concatenation still runs, with the empty string in place of {@code s}, and its
 * result is appended. So operands are formatted, and fail, exactly as before. A builder only grows,
 * which keeps every older value valid; extending one of those starts a new builder. Short strings
 * are cheaper to copy, and stay real.
 */
public final class Builders {
  /** The length from which a string is extended in a builder. */
  private static final int MIN_LENGTH = 256;

  /** Roughly the operations that one concatenation gains. */
  private static final int SIZE = 20;

  /** The builder, or null for a real string, and the length. */
  private static final Label LABEL =
      new Label() {
        @Override
        public List<Kind> slots() {
          return List.of(Kind.REF, Kind.INT);
        }

        @Override
        public List<Node> wrap(Code code, Node real) {
          return List.of(code.constant(null), Slice.of(Slice.LABEL.wrap(code, real)).end());
        }

        @Override
        public Node convert(Code code, List<Node> slots) {
          return code.pure(
              Opcodes.INVOKEVIRTUAL,
              Code.BUILDER,
              "substring",
              "(II)Ljava/lang/String;",
              slots.get(0),
              code.constant(0),
              slots.get(1));
        }
      };

  private final Graph graph;
  private final Set<Node> values = new LinkedHashSet<>();
  private final Map<Node, Concatenation> byHead = new HashMap<>();
  private final Map<Node, Node> prefixes = new LinkedHashMap<>();

  private Builders(Graph graph) {
    this.graph = graph;
  }

  /** The concatenations that the pass would change in the attempt's graph as it is now. */
  public static List<Position> sites(Attempt attempt) {
    Builders builders = new Builders(attempt.graph());
    builders.choose(attempt);
    return builders.prefixes.keySet().stream().map(Node::position).toList();
  }

  public static void run(Attempt attempt) {
    Builders builders = new Builders(attempt.graph());
    Survey survey = builders.choose(attempt);
    if (survey != null && !builders.values.isEmpty()) {
      for (Node site : builders.prefixes.keySet()) {
        attempt.removed(site, Escape.at(site, "the text is short; longer text grows in a builder"));
      }
      builders.rewrite(survey);
      Simplifier.run(attempt);
    }
  }

  private @Nullable Survey choose(Attempt attempt) {
    if (!attempt.settings().enabled("concat")
        || graph.nodes().stream().noneMatch(Concatenation::mayEndAt)) {
      return null;
    }
    List<Loop> loops = Loop.all(graph);
    if (loops.isEmpty()) {
      return null;
    }
    Survey survey = new Survey(graph);
    for (Loop loop : loops) {
      for (Node phi : loop.header().phis()) {
        if (phi.kind() == Kind.REF && !values.contains(phi) && survey.admitsLabel(phi)) {
          consider(phi, loop, survey, attempt.budget(true) - graph.size() + attempt.growth());
        }
      }
    }
    return survey;
  }

  /** Takes the values that lead from a phi back to it, if the loop needs none as a real string. */
  private void consider(Node phi, Loop loop, Survey survey, int room) {
    Map<Node, List<Node>> sources = new HashMap<>();
    List<Concatenation> steps = new ArrayList<>();
    Deque<Node> work = new ArrayDeque<>(List.of(phi));
    Set<Node> reached = new HashSet<>(work);
    while (!work.isEmpty()) {
      Node value = work.remove();
      for (Survey.Use use : survey.uses(value)) {
        Concatenation step = Concatenation.from(use, survey);
        Node next = step != null ? step.result() : use.user().isPhi() ? use.user() : null;
        if (next != null && loop.body().contains(next.block()) && survey.admitsLabel(next)) {
          Optional.ofNullable(step).ifPresent(steps::add);
          sources.computeIfAbsent(next, key -> new ArrayList<>()).add(value);
          if (reached.add(next)) {
            work.add(next);
          }
        }
      }
    }
    Set<Node> cycle = new LinkedHashSet<>();
    for (work.add(phi); !work.isEmpty(); ) {
      sources.getOrDefault(work.remove(), List.of()).stream().filter(cycle::add).forEach(work::add);
    }
    steps.removeIf(step -> !cycle.contains(step.result()));
    Set<Survey.Use> heads = new HashSet<>(steps.stream().map(Concatenation::head).toList());
    boolean converts =
        cycle.stream()
            .flatMap(value -> survey.uses(value).stream())
            .filter(use -> loop.body().contains(use.user().block()))
            .filter(use -> !survey.isCold(use.point().block()))
            .anyMatch(
                use ->
                    !heads.contains(use)
                        && !(use.user().isPhi() && cycle.contains(use.user()))
                        && !measures(use.user()));
    if (!steps.isEmpty() && !converts && (prefixes.size() + steps.size()) * SIZE <= room) {
      values.addAll(cycle);
      for (Concatenation step : steps) {
        Survey.Use head = step.head();
        byHead.put(head.user(), step);
        prefixes.put(step.result(), head.user().input(head.input()));
      }
    }
  }

  /** Whether a use needs only the length, or to know that the string is not null. */
  private static boolean measures(Node user) {
    TextCall call = TextCall.of(user);
    return call == TextCall.LENGTH
        || call == TextCall.IS_EMPTY
        || (user.op() instanceof Op.If && user.inputs().stream().anyMatch(Node::isNull));
  }

  private void rewrite(Survey survey) {
    Bubble bubble =
        new Bubble(
            graph,
            survey,
            value -> LABEL,
            values,
            Set.of(),
            use -> {
              Concatenation step = byHead.get(use.user());
              return measures(use.user()) || (step != null && step.head().equals(use));
            },
            use -> false);
    bubble.rewrite(
        step -> {
          Node node = step.node();
          Concatenation started = byHead.get(node);
          Node prefix = prefixes.get(node);
          if (started != null) {
            Code.before(graph, node, code -> begin(code, bubble, step, started.head().input()));
          }
          if (prefix != null) {
            List<Node> inputs = List.copyOf(node.inputs());
            Cut cut = Cut.of(graph, node);
            Code code = new Code(graph, cut, node.position());
            extend(code, bubble, step, prefix, code.add(node.op(), Kind.REF, inputs));
            cut.finish(code.constant(null));
          } else if (started == null && measures(node)) {
            measure(bubble, step);
          }
          return started != null || prefix != null || measures(node);
        });
  }

  private static void begin(Code code, Bubble bubble, Bubble.Step step, int head) {
    List<Node> inputs = new ArrayList<>();
    for (Node input : step.inputs()) {
      inputs.add(
          inputs.size() == head ? unlessLong(code, bubble, input) : bubble.real(code, input, step));
    }
    Bubble.replaceInputs(step, inputs);
  }

  /** A short string or null as it is, and the empty string for a long one. */
  private static Node unlessLong(Code code, Bubble bubble, Node value) {
    Variable result = code.variable(code.constant(""));
    code.section(
        done -> {
          code.require(bubble.slots(code, value).get(1), Condition.LT, MIN_LENGTH, done);
          code.write(result, bubble.reference(code, value));
        });
    return code.read(result);
  }

  private static void extend(Code code, Bubble bubble, Bubble.Step step, Node prefix, Node made) {
    List<Node> slots = bubble.slots(code, prefix);
    Block isShort = code.block();
    Block done = code.block();
    code.require(slots.get(1), Condition.GE, MIN_LENGTH, isShort);
    Variable builder = code.variable(slots.get(0));
    code.section(
        ready -> {
          code.section(
              unfit -> {
                code.requireNonNull(slots.get(0), unfit);
                Node filled = code.call(Code.BUILDER, "length", "()I", slots.get(0));
                code.require(filled, Condition.NE, slots.get(1), ready);
              });
          Node text = bubble.real(code, prefix, step);
          code.write(builder, code.construct(Code.BUILDER, "(Ljava/lang/String;)V", text));
        });
    Node target = code.read(builder);
    code.call(
        Code.BUILDER, "append", "(Ljava/lang/String;)Ljava/lang/StringBuilder;", target, made);
    bubble.define(code, step.node(), List.of(target, code.plus(slots.get(1), code.length(made))));
    code.jump(done);
    code.moveTo(isShort);
    bubble.defineAsReal(code, step.node(), made);
    code.jump(done);
  }

  private void measure(Bubble bubble, Bubble.Step step) {
    Node node = step.node();
    if (node.op() instanceof Op.If) {
      Code.before(
          graph,
          node,
          code ->
              Bubble.replaceInputs(
                  step,
                  step.inputs().stream()
                      .map(input -> input.isNull() ? input : unlessLong(code, bubble, input))
                      .toList()));
      return;
    }
    Node value = step.inputs().get(0);
    Cut cut = Cut.of(graph, node);
    Code code = new Code(graph, cut, node.position());
    Node length = bubble.slots(code, value).get(1);
    Block isEmptyOrNull = code.block();
    code.require(length, Condition.GT, 0, isEmptyOrNull);
    cut.finish(TextCall.of(node) == TextCall.LENGTH ? length : code.constant(0));
    code.moveTo(isEmptyOrNull);
    cut.finish(code.add(node.op(), Kind.INT, List.of(bubble.reference(code, value))));
  }
}
