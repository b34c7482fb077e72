package dev.escapade.analysis.escape;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The consumer's half of the analysis: a {@code MAY} reference is bound if every parameter that it
 * can reach through calls is, and so is the result of each call that may return it. That is
 * reachability, so a breadth-first search gives the fixed point of recursive methods, and the
 * shortest chain to an escape as well. A new object's class is exact, so the search also follows
 * the virtual calls on it.
 */
public final class EscapeAnalysis {
  /** The most parameters that one question may visit. */
  public static final int MAX_VISITS = 200;

  private static final Escape CLAIMED =
      new Escape("its annotation says that it escapes", List.of());

  private final Graphs graphs;
  private final Claims claims;
  private final Cache<Question, Result> cache =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(10_000).recordStats().build();
  // Weak keys alone would not do: an alias class holds nodes, and through them its graph.
  private final Cache<Graph, LocalEscapes> locals =
      Caffeine.newBuilder().executor(Runnable::run).weakKeys().weakValues().build();

  /**
   * The allocations of one method that do not outlive it.
   *
   * @param sites by {@link Position#index}
   * @param dependencies the classes whose change, or that of a supertype, may change the answer
   */
  public record Bound(Set<Integer> sites, Set<ClassKey> dependencies) {}

  private record Parameter(MethodInfo method, int index) {}

  private record Question(Parameter parameter, boolean explained) {}

  private record Result(@Nullable Escape escape, Set<ClassKey> dependencies) {}

  /** A parameter that the reference reaches, and the calls that wait to see it returned. */
  private static final class Activation {
    final List<Visit> results = new ArrayList<>();
    boolean returned;
  }

  /** An alias class that holds the reference; {@code activation} is null in the first method. */
  private record Visit(
      @Nullable Activation activation,
      LocalEscapes method,
      LocalEscapes.AliasClass aliases,
      @Nullable Visit from,
      @Nullable Position call) {}

  private record Place(@Nullable Activation activation, LocalEscapes.AliasClass aliases) {}

  public EscapeAnalysis(Graphs graphs, Claims claims) {
    this.graphs = graphs;
    this.claims = claims;
  }

  /** Whether {@link #ofParameter} is null. It needs no reason, so annotations can answer. */
  public boolean isBound(MethodInfo method, int index) {
    EscapeState claimed = claims.ofParameter(method, index);
    return (claimed == null || claimed == EscapeState.MAY)
        ? ask(method, index, false) == null
        : claimed == EscapeState.BOUND;
  }

  /**
   * How a parameter ({@code this} is 0) can outlive a call of the method, or null if it is bound.
   */
  public @Nullable Escape ofParameter(MethodInfo method, int index) {
    return ask(method, index, true);
  }

  private @Nullable Escape ask(MethodInfo method, int index, boolean explained) {
    Question key = new Question(new Parameter(method, index), explained);
    Result result = cache.getIfPresent(key);
    if (result == null) {
      Graph graph = graphs.find(method);
      if (graph == null) {
        return keepsNothing(method) ? null : new Escape(opaque(method), List.of());
      }
      Search search = new Search(explained, new HashSet<>(Set.of(method.owner().key())));
      result =
          new Result(search.from(local(graph), graph.parameters().get(index)), search.dependencies);
      if (search.conclusive) {
        cache.put(key, result);
      }
    }
    return result.escape;
  }

  /** How a reference in a method's graph can outlive the method, or null if it is bound. */
  public @Nullable Escape ofValue(LocalEscapes method, Node value) {
    return new Search(true, new HashSet<>()).from(method, value);
  }

  /** Judges every allocation of a method. It needs no reasons, so annotations can answer. */
  public Bound boundAllocations(MethodInfo method) {
    Set<Integer> sites = new HashSet<>();
    Set<ClassKey> dependencies = new HashSet<>(Set.of(method.owner().key()));
    Graph graph = claims.allocationsEscape(method) ? null : graphs.find(method);
    for (Node node : graph == null ? List.<Node>of() : graph.nodes()) {
      if (graph != null
          && Declared.allocates(node)
          && new Search(false, dependencies).from(local(graph), node) == null) {
        sites.add(node.position().index());
      }
    }
    return new Bound(sites, dependencies);
  }

  private LocalEscapes local(Graph graph) {
    LocalEscapes known = locals.getIfPresent(graph);
    if (known == null) {
      known = new LocalEscapes(graph);
      locals.put(graph, known);
    }
    return known;
  }

  /** Why the JVM itself holds on to every object of a class, or null if it does not. */
  public static @Nullable String knownToTheJvm(ClassInfo type) {
    for (ClassInfo above :
        Objects.requireNonNullElse(Hierarchy.superclasses(type), List.<ClassInfo>of())) {
      if (above.name().equals("java/lang/Thread")
          || above.name().equals("java/lang/ref/Reference")) {
        return "it is a " + above.name().replace('/', '.');
      }
      if (above.superName() != null && above.method("finalize", "()V") != null) {
        return "it has a finalizer";
      }
    }
    return null;
  }

  /** Forgets every result that rests on this class. */
  public void invalidate(ClassKey type) {
    cache.asMap().values().removeIf(result -> result.dependencies.contains(type));
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<?, ?> cache() {
    return cache;
  }

  /** Whether a native method is known not to let its arguments escape. */
  public static boolean keepsNothing(MethodInfo method) {
    return switch (method.name()) {
      case "getClass" -> method.owner().name().equals(Hierarchy.OBJECT);
      case "arraycopy", "identityHashCode" -> method.owner().name().equals("java/lang/System");
      default -> false;
    };
  }

  private static String opaque(MethodInfo method) {
    String name = method.owner().name().replace('/', '.') + "." + method.name();
    return "it is passed to "
        + (method.is(Opcodes.ACC_NATIVE)
            ? "native method " + name
            : name + ", whose code cannot be analysed");
  }

  private final class Search {
    final boolean explained;
    final Set<ClassKey> dependencies;
    final Map<Parameter, Activation> activations = new HashMap<>();
    final Set<Place> seen = new HashSet<>();
    final Deque<Visit> work = new ArrayDeque<>();
    @Nullable ClassInfo exact;
    boolean conclusive = true;

    Search(boolean explained, Set<ClassKey> dependencies) {
      this.explained = explained;
      this.dependencies = dependencies;
    }

    @Nullable Escape from(LocalEscapes method, Node value) {
      Visit start = new Visit(null, method, method.of(value), null, null);
      if (value.op() instanceof Op.Construct construct
          && (explained || start.aliases.escape() == null)) {
        dependOn(construct.constructor());
        exact = construct.constructor().ownerType().resolve();
        String reason = exact == null ? null : knownToTheJvm(exact);
        if (reason != null) {
          return Escape.at(value, reason);
        }
      }
      add(start);
      while (!work.isEmpty()) {
        Visit visit = work.remove();
        Escape escape = examine(visit);
        if (escape != null) {
          for (Visit at = visit; at != null && at.call != null; at = at.from) {
            escape = escape.through(at.call);
          }
          return escape;
        }
      }
      return null;
    }

    private void add(Visit visit) {
      if (seen.add(new Place(visit.activation, visit.aliases))) {
        work.add(visit);
      }
    }

    private @Nullable Escape examine(Visit visit) {
      Activation activation = visit.activation;
      Escape escape = activation == null ? visit.aliases.escape() : visit.aliases.kept();
      if (activation != null && visit.aliases.state() == EscapeState.RETURNED) {
        activation.returned = true;
        activation.results.forEach(this::add);
      }
      for (int i = 0; escape == null && i < visit.aliases.passings().size(); i++) {
        escape = follow(visit, visit.aliases.passings().get(i));
      }
      return escape;
    }

    private void dependOn(Member member) {
      ClassInfo named = member.ownerType().resolve();
      dependencies.add(
          named != null ? named.key() : new ClassKey(member.context().loader(), member.owner()));
    }

    private @Nullable Escape follow(Visit visit, LocalEscapes.Passing passing) {
      Node call = passing.call();
      if (Declared.isArrayClone(call)) {
        return null;
      }
      Member member = Objects.requireNonNull(Declared.member(call));
      dependOn(member);
      MethodInfo resolved = member.method();
      MethodInfo target = Declared.target(call);
      if (target == null
          && exact != null
          && resolved != null
          && passing.parameter() == 0
          && call.op() instanceof Op.Invoke invoke
          && invoke.isVirtual()) {
        if (TypeRef.of(exact).isSubtypeOf(member.ownerType()) == Answer.NO) {
          return null;
        }
        target = Hierarchy.select(exact, resolved);
      }
      if (target == null) {
        // An answer that a class yet to arrive could change is not kept.
        conclusive &= resolved != null;
        return Escape.at(
            call,
            "it is passed to "
                + member
                + (resolved == null ? ", which was not found" : ", which can be overridden"));
      }
      dependencies.add(target.owner().key());
      return keepsNothing(target)
          ? null
          : enter(visit, call, new Parameter(target, passing.parameter()));
    }

    private @Nullable Escape enter(Visit visit, Node call, Parameter parameter) {
      boolean first = !activations.containsKey(parameter);
      Activation activation = activations.computeIfAbsent(parameter, key -> new Activation());
      if (call.op() instanceof Op.Invoke && call.kind() == Kind.REF) {
        Visit result =
            new Visit(
                visit.activation, visit.method, visit.method.of(call), visit.from, visit.call);
        activation.results.add(result);
        if (activation.returned) {
          add(result);
        }
      }
      if (activations.size() > MAX_VISITS) {
        return Escape.at(call, "it is passed on through more than " + MAX_VISITS + " methods");
      }
      EscapeState claimed =
          first && !explained ? claims.ofParameter(parameter.method, parameter.index) : null;
      if (!first || claimed == EscapeState.BOUND) {
        return null;
      } else if (claimed == EscapeState.ESCAPE) {
        return CLAIMED;
      }
      Graph callee = graphs.find(parameter.method);
      if (callee == null) {
        return Escape.at(call, opaque(parameter.method));
      }
      LocalEscapes method = local(callee);
      add(
          new Visit(
              activation,
              method,
              method.of(callee.parameters().get(parameter.index)),
              visit,
              call.position()));
      return null;
    }
  }
}
