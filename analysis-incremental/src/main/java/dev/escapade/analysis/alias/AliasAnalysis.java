package dev.escapade.analysis.alias;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Follows one method and the calls that it makes. The JDK, and whatever is beyond the limit, is
 * unanalysed code: it may keep its arguments, change their fields and return any exposed object.
 */
public final class AliasAnalysis {
  /** The most operations that one analysis evaluates, for each method that it may look into. */
  public static final int STEPS_PER_METHOD = 10_000;

  private static final BitSet OUTSIDE = Heap.only(Heap.OUTSIDE);

  private final Function<MethodInfo, @Nullable Graph> graphs;
  private final int maxMethods;
  private final Activation root;
  private final Map<MethodInfo, Activation> activations = new HashMap<>();
  private final Set<Activation> work = new LinkedHashSet<>();
  private final Map<Node, Integer> numbers = new HashMap<>();
  private final List<Node> sites = new ArrayList<>();

  /** The objects whose site runs at most once, so that a store into one replaces the old value. */
  private final BitSet single = new BitSet();

  private final boolean rootRunsOnce;
  private long steps;

  private AliasAnalysis(
      Graph start,
      Function<MethodInfo, @Nullable Graph> graphs,
      int maxMethods,
      boolean rootRunsOnce) {
    this.graphs = graphs;
    this.maxMethods = maxMethods;
    this.rootRunsOnce = rootRunsOnce;
    root = new Activation(start);
    activations.put(start.method(), root);
    root.enter(Heap.EMPTY, Collections.nCopies(start.parameters().size(), OUTSIDE));
    work.add(root);
    while (!work.isEmpty()) {
      Activation next = work.iterator().next();
      work.remove(next);
      do {
        next.changed = false;
        next.graph.blocks().forEach(block -> run(next, block));
      } while (next.changed);
    }
  }

  /**
   * Analyses a call of a method with unknown arguments.
   *
   * @throws Refusal if that takes too many steps
   */
  static AliasAnalysis of(
      Graph start, Function<MethodInfo, @Nullable Graph> graphs, int maxMethods) {
    AliasAnalysis hopeful = new AliasAnalysis(start, graphs, maxMethods, true);
    return hopeful.root.callers.isEmpty()
        ? hopeful
        : new AliasAnalysis(start, graphs, maxMethods, false);
  }

  /** The classes of all that a method can return; empty unless that is known. */
  public static List<ClassInfo> resultClasses(MethodInfo method, Graphs graphs, int maxMethods) {
    try {
      AliasAnalysis analysis = of(graphs.require(method), graphs::find, maxMethods);
      List<@Nullable ClassInfo> classes = new ArrayList<>();
      analysis.root.normal.objects.stream()
          .forEach(object -> classes.add(analysis.classOf(object)));
      return classes.contains(null)
          ? List.of()
          : classes.stream().map(Objects::requireNonNull).distinct().toList();
    } catch (Refusal refusal) {
      return List.of();
    }
  }

  @Nullable Activation activation(MethodInfo method) {
    return activations.get(method);
  }

  long steps() {
    return steps;
  }

  Node site(int object) {
    return sites.get(object - 1);
  }

  @Nullable TypeRef typeOf(int object) {
    return object == Heap.OUTSIDE ? null : Declared.type(site(object));
  }

  private @Nullable ClassInfo classOf(int object) {
    TypeRef type = typeOf(object);
    return type == null ? null : type.resolve();
  }

  private void run(Activation method, Block block) {
    Heap state = method.stateAt(block);
    for (Node node : block.nodes()) {
      if (state == null) {
        return;
      }
      if (++steps > (long) STEPS_PER_METHOD * maxMethods) {
        throw new Refusal("the analysis takes more than " + (steps - 1) + " steps");
      }
      if (LineProbes.isProbe(node)) {
        method.probes.put(node, state);
        continue;
      }
      if (node.mayThrow()) {
        raise(method, node, state, OUTSIDE);
      }
      state = step(method, node, state);
    }
    Node end = block.terminator();
    if (state == null) {
      return;
    } else if (end.op() instanceof Op.Return) {
      leave(
          method,
          method.normal,
          state,
          end.inputs().isEmpty() ? new BitSet() : method.of(end.input(0)));
    } else if (end.op() instanceof Op.Throw) {
      leave(method, method.exceptional, state, Heap.union(OUTSIDE, method.of(end.input(0))));
    }
    for (Block next :
        end.op() instanceof Op.Try ? block.successors().subList(0, 1) : block.successors()) {
      method.flow(block, next, state);
    }
  }

  private void leave(Activation method, Activation.Exit exit, Heap state, BitSet objects) {
    if (exit.add(state, objects)) {
      work.addAll(method.callers);
    }
  }

  private void raise(Activation method, Node node, Heap state, BitSet thrown) {
    Block landing = node.block().landingOf(node);
    if (landing == null) {
      leave(method, method.exceptional, state, thrown);
    } else {
      method.flow(node.block(), landing, state);
      landing.nodes().stream()
          .filter(first -> first.op() instanceof Op.Catch)
          .forEach(caught -> method.define(caught, thrown));
    }
  }

  /** The state after a node, or null if it does not complete. */
  private @Nullable Heap step(Activation method, Node node, Heap state) {
    Op op = node.op();
    FieldInfo field =
        op instanceof Op.Field access && !access.isStatic() ? access.member().field() : null;
    if (field != null || op instanceof Op.ArrayLoad || op instanceof Op.ArrayStore) {
      return access(method, node, field == null ? Heap.ELEMENT : field.toString(), state);
    } else if (op instanceof Op.NewArray) {
      method.define(node, Heap.only(number(method, node)));
      // The rows of a multi-dimensional array have no site of their own.
      return node.inputs().size() > 1
          ? state.store(method.of(node), Heap.ELEMENT, OUTSIDE, false)
          : state;
    } else if (op instanceof Op.Construct || op instanceof Op.Invoke) {
      return call(method, node, state);
    } else if (op instanceof Op.Field || op instanceof Op.Dynamic) {
      return unanalysed(method, node, node.inputs().stream().map(method::of).toList(), state);
    } else if (!(op instanceof Op.Param || op instanceof Op.Catch)) {
      method.define(node, OUTSIDE);
    }
    return state;
  }

  private @Nullable Heap access(Activation method, Node node, String field, Heap state) {
    BitSet holders = method.of(node.input(0));
    Node last = node.input(node.inputs().size() - 1);
    if (holders.isEmpty()) {
      return null;
    } else if (node.kind() == Kind.REF) {
      method.define(node, state.load(holders, field));
    } else if (node.kind() == Kind.VOID && last.kind() == Kind.REF) {
      return state.store(
          holders,
          field,
          method.of(last),
          node.op() instanceof Op.Field
              && holders.cardinality() == 1
              && holders.intersects(single));
    }
    return state;
  }

  private int number(Activation method, Node site) {
    return numbers.computeIfAbsent(
        site,
        key -> {
          sites.add(site);
          single.set(sites.size(), rootRunsOnce && method == root && !inCycle(site.block()));
          return sites.size();
        });
  }

  private static boolean inCycle(Block block) {
    Set<Block> seen = new HashSet<>();
    Deque<Block> next = new ArrayDeque<>(List.of(block));
    while (!next.isEmpty()) {
      next.remove().successors().stream().filter(seen::add).forEach(next::add);
    }
    return seen.contains(block);
  }

  private @Nullable Heap call(Activation method, Node call, Heap state) {
    List<BitSet> arguments = new ArrayList<>();
    if (call.op() instanceof Op.Construct) {
      method.define(call, Heap.only(number(method, call)));
      arguments.add(method.of(call));
    }
    call.inputs().forEach(input -> arguments.add(method.of(input)));
    MethodInfo bound = Declared.target(call);
    if (bound != null || !(call.op() instanceof Op.Invoke invoke && invoke.isVirtual())) {
      return invoke(method, call, bound, arguments, state);
    }
    MethodInfo resolved = invoke.member().method();
    Map<Optional<MethodInfo>, BitSet> receivers = new LinkedHashMap<>();
    arguments.get(0).stream()
        .forEach(
            object -> {
              ClassInfo type = classOf(object);
              if (type == null
                  || TypeRef.of(type).isSubtypeOf(invoke.member().ownerType()) != Answer.NO) {
                receivers
                    .computeIfAbsent(
                        Optional.ofNullable(
                            type == null || resolved == null
                                ? null
                                : Hierarchy.select(type, resolved)),
                        key -> new BitSet())
                    .set(object);
              }
            });
    Heap after = null;
    for (Map.Entry<Optional<MethodInfo>, BitSet> each : receivers.entrySet()) {
      arguments.set(0, each.getValue());
      Heap result = invoke(method, call, each.getKey().orElse(null), arguments, state);
      after = result == null ? after : Heap.join(after, result);
    }
    return after;
  }

  private @Nullable Heap invoke(
      Activation method,
      Node call,
      @Nullable MethodInfo target,
      List<BitSet> arguments,
      Heap state) {
    if (target != null
        && target.isConstructor()
        && (target.owner().superName() == null
            || target.owner().name().equals("java/lang/Record"))) {
      return state;
    }
    Activation callee = target == null ? null : callee(target);
    if (callee == null) {
      return unanalysed(method, call, arguments, state);
    }
    callee.callers.add(method);
    callee.enter(state, arguments);
    if (callee.changed) {
      work.add(callee);
    }
    if (callee.exceptional.heap != null) {
      raise(method, call, callee.exceptional.heap, callee.exceptional.objects);
    }
    method.define(call, callee.normal.objects);
    return callee.normal.heap;
  }

  private @Nullable Activation callee(MethodInfo target) {
    if (!activations.containsKey(target)
        && !target.owner().isPlatform()
        && activations.size() < maxMethods) {
      Optional.ofNullable(graphs.apply(target))
          .ifPresent(graph -> activations.put(target, new Activation(graph)));
    }
    return activations.get(target);
  }

  private Heap unanalysed(Activation method, Node node, List<BitSet> arguments, Heap state) {
    Heap after = state.expose(arguments.stream().reduce(new BitSet(), Heap::union));
    raise(method, node, after, OUTSIDE);
    if (!(node.op() instanceof Op.Construct)) {
      method.define(node, OUTSIDE);
    }
    return after;
  }
}
