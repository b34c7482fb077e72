package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Follows an object from its allocation up a sampled stack, to find the frames in which its life
 * may end. It is a guess that saves the optimiser work, and nothing's correctness may rest on it.
 */
public final class Lifetime {
  /** An object that this many frames only store into their arguments belongs to a lasting one. */
  private static final int MAX_STORING_FRAMES = 3;

  private static final int MAX_FRAMES = 20;
  private static final int RESULT = -1;

  private final Graphs graphs;
  private final Summaries summaries;
  private final Map<MethodInfo, Optional<Code>> known = new HashMap<>();

  /**
   * One frame of a stack.
   *
   * @param method null if its code cannot be found
   */
  public record Frame(@Nullable MethodInfo method, int line) {}

  private record Code(Graph graph, Fates alone, Fates called) {}

  /** Keeps what it has read, so it should be dropped once a set of stacks is done. */
  public Lifetime(Graphs graphs, Summaries summaries) {
    this.graphs = graphs;
    this.summaries = summaries;
  }

  /** The indexes of the frames outside the JDK that may contain the life, innermost first. */
  public List<Integer> frames(List<Frame> stack) {
    List<Integer> found = new ArrayList<>();
    Set<Integer> ways = Set.of();
    // What the JDK does with an object, a model of its API may do otherwise.
    boolean fromJdk = false;
    int storing = 0;
    for (int i = 0; i < Math.min(stack.size(), MAX_FRAMES); i++) {
      MethodInfo method = stack.get(i).method;
      Code code = method == null ? null : code(method);
      List<Node> values = code == null ? List.of() : arrivals(code.graph, stack, i, ways);
      boolean own = method != null && !method.owner().isPlatform();
      if (own
          && (fromJdk
              || values.isEmpty()
              || values.stream().anyMatch(value -> mayEnd(code, value)))) {
        found.add(i);
      }
      if (code == null || (values.isEmpty() && (i == 0 || !ways.isEmpty()))) {
        ways = Set.of(RESULT);
      } else {
        ways =
            waysOut(
                code,
                values,
                own && found.contains(i) && values.stream().anyMatch(value -> mayEnd(code, value)));
      }
      fromJdk = !own;
      storing = ways.contains(RESULT) ? 0 : storing + (own ? 1 : 0);
      if (own && (ways.isEmpty() || storing > MAX_STORING_FRAMES)) {
        break;
      }
    }
    return found;
  }

  private @Nullable Code code(MethodInfo method) {
    return known
        .computeIfAbsent(
            method,
            key ->
                Optional.ofNullable(graphs.find(key))
                    .map(
                        graph ->
                            new Code(
                                graph,
                                new Fates(graph, true, summaries::fate),
                                new Fates(graph, false, summaries::fate))))
        .orElse(null);
  }

  /** The values of a frame that are the object, or hold it, once the frame below has returned. */
  private static List<Node> arrivals(Graph graph, List<Frame> stack, int index, Set<Integer> ways) {
    int line = stack.get(index).line;
    List<Node> nodes =
        graph.nodes().stream().filter(node -> node.position().line() == line).toList();
    if (index == 0) {
      return nodes.stream().filter(Declared::allocates).toList();
    }
    MethodInfo callee = stack.get(index - 1).method;
    List<Node> values = new ArrayList<>();
    for (Node call : nodes) {
      Member member = call.isCall() ? Declared.member(call) : null;
      if (member == null
          || callee == null
          || !member.name().equals(callee.name())
          || !member.descriptor().equals(callee.descriptor())) {
        continue;
      }
      for (int way : ways) {
        values.add(way == RESULT ? call : Declared.holder(argument(call, way)));
      }
    }
    return values;
  }

  private static Node argument(Node call, int parameter) {
    int operand = parameter - Declared.parameter(call, 0);
    return operand < 0 ? call : call.input(operand);
  }

  private static boolean isLocal(Node value) {
    return !(value.isConstant()
        || value.op() instanceof Op.Param
        || value.op() instanceof Op.Field);
  }

  private static boolean mayEnd(@Nullable Code code, Node value) {
    return code != null && isLocal(value) && code.alone.of(value) instanceof Fate.Spared;
  }

  /**
   * How the values may reach the caller: as the result, or in what a parameter leads to.
   *
   * @param strict whether to follow only what is seen, and not what a call might return
   */
  private Set<Integer> waysOut(Code code, List<Node> values, boolean strict) {
    Set<Integer> ways = new TreeSet<>();
    Set<Node> seen = new HashSet<>();
    Deque<Node> work = new ArrayDeque<>(values);
    while (!work.isEmpty()) {
      Node value = work.remove();
      if (value.op() instanceof Op.Param parameter) {
        ways.add(parameter.index());
      } else if (isLocal(value)
          && seen.add(value)
          && !(code.called.of(value) instanceof Fate.Escapes)) {
        for (Node user : code.called.uses(value)) {
          if (user.op() instanceof Op.Return) {
            ways.add(RESULT);
          } else {
            follow(value, user, strict, work);
          }
        }
      }
    }
    return ways;
  }

  private void follow(Node value, Node user, boolean strict, Deque<Node> work) {
    int operand = user.inputs().lastIndexOf(value);
    if (user.isPhi() || (user.op() instanceof Op.Dynamic site && site.isLambda())) {
      work.add(user);
    } else if (!user.isCall()) {
      if (operand > 0 && (user.op() instanceof Op.Field || user.op() instanceof Op.ArrayStore)) {
        work.add(Declared.holder(user.input(0)));
      } else if (!strict && user.kind() == Kind.REF) {
        work.add(user);
      }
    } else if (summaries.fate(user, Declared.parameter(user, operand)) instanceof Fate.Into into) {
      work.add(Declared.holder(argument(user, into.parameter())));
    } else if (user.kind() == Kind.REF && (!strict || returnsAlike(user, value))) {
      work.add(user);
    }
  }

  /**
   * Whether a call's result is of the value's own type, as a fluent method's is, or may wrap it.
   */
  private static boolean returnsAlike(Node call, Node value) {
    TypeRef result = Declared.type(call);
    TypeRef own = Declared.type(value);
    return result != null
        && own != null
        && (result.name().equals(own.name())
            || result.name().equals(Hierarchy.OBJECT)
            || !(call.op() instanceof Op.Invoke invoke
                && invoke.isVirtual()
                && call.input(0).equals(value)));
  }
}
