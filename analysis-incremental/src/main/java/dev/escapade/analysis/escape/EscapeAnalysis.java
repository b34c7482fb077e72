package dev.escapade.analysis.escape;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The consumer's half of the analysis: a {@code MAY} reference is bound if every parameter that it
 * can reach through calls is, and so is the result of each call that may return it. That is
 * reachability, so a breadth-first search gives the fixed point of recursive methods, and the
 * shortest chain to an escape as well. The {@link Search} also follows the virtual calls whose
 * receiver's class is exactly known, and the objects whose constructors keep the reference.
 */
public final class EscapeAnalysis {
  /** The most parameters that one question may visit. */
  public static final int MAX_VISITS = 200;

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

  private record Question(MethodInfo method, int index, boolean explained) {}

  private record Result(@Nullable Escape escape, Set<ClassKey> dependencies) {}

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
    Question key = new Question(method, index, explained);
    Result result = cache.getIfPresent(key);
    if (result == null) {
      Graph graph = graphs.find(method);
      if (graph == null) {
        return keepsNothing(method) ? null : new Escape(opaque(method), List.of());
      }
      Set<ClassKey> dependencies = new HashSet<>(Set.of(method.owner().key()));
      Search search = search(explained, dependencies);
      result = new Result(search.from(local(graph), graph.parameters().get(index)), dependencies);
      if (search.isConclusive()) {
        cache.put(key, result);
      }
    }
    return result.escape;
  }

  /** How a reference in a method's graph can outlive the method, or null if it is bound. */
  public @Nullable Escape ofValue(LocalEscapes method, Node value) {
    return search(true, new HashSet<>()).from(method, value);
  }

  /** Judges every allocation of a method. It needs no reasons, so annotations can answer. */
  public Bound boundAllocations(MethodInfo method) {
    Graph graph = claims.allocationsEscape(method) ? null : graphs.find(method);
    if (graph == null) {
      return new Bound(Set.of(), Set.of(method.owner().key()));
    }
    Set<Integer> sites = new HashSet<>();
    Set<ClassKey> dependencies = new HashSet<>(Set.of(method.owner().key()));
    LocalEscapes local = null;
    for (Node node : graph.nodes()) {
      if (Declared.allocates(node)) {
        local = local != null ? local : local(graph);
        if (local.of(node).escape() == null
            && search(false, dependencies).from(local, node) == null) {
          sites.add(node.position().index());
        }
      }
    }
    return new Bound(sites, dependencies);
  }

  private Search search(boolean explained, Set<ClassKey> dependencies) {
    return new Search(graphs, this::local, explained ? Claims.NONE : claims, dependencies);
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

  static String opaque(MethodInfo method) {
    String name = method.owner().name().replace('/', '.') + "." + method.name();
    return "it is passed to "
        + (method.is(Opcodes.ACC_NATIVE)
            ? "native method " + name
            : name + ", whose code cannot be analysed");
  }
}
