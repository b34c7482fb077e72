package dev.escapade.analysis.escape;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The consumer's half of the analysis: a {@code MAY} reference is bound if every parameter that it
 * can reach through calls is. That is reachability, so a breadth-first search gives the fixed point
 * of recursive methods, and the shortest chain to an escape as well.
 */
public final class EscapeAnalysis {
  /** The most parameters that one question may visit. */
  public static final int MAX_VISITS = 200;

  private final Graphs graphs;
  private final Cache<Parameter, Result> cache =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(10_000).recordStats().build();

  private record Parameter(MethodInfo method, int index) {}

  private record Result(@Nullable Escape escape, Set<ClassKey> dependencies) {}

  private record Visit(
      LocalEscapes.AliasClass aliases, @Nullable Visit from, @Nullable Position call) {}

  public EscapeAnalysis(Graphs graphs) {
    this.graphs = graphs;
  }

  /**
   * How a parameter ({@code this} is 0) can outlive a call of the method, or null if it is bound.
   */
  public @Nullable Escape ofParameter(MethodInfo method, int index) {
    Parameter key = new Parameter(method, index);
    Result result = cache.getIfPresent(key);
    if (result == null) {
      Graph graph = graphs.find(method);
      if (graph == null) {
        return keepsNothing(method) ? null : new Escape(opaque(method), List.of());
      }
      Search search = new Search();
      search.dependencies.add(method.owner().key());
      search.seen.add(key);
      result =
          new Result(
              search.from(new LocalEscapes(graph).of(graph.parameters().get(index))),
              search.dependencies);
      if (search.conclusive) {
        cache.put(key, result);
      }
    }
    return result.escape;
  }

  /** How a reference in a method's graph can outlive the method, or null if it is bound. */
  public @Nullable Escape ofValue(LocalEscapes method, Node value) {
    if (value.op() instanceof Op.Construct construct) {
      ClassInfo type = construct.constructor().ownerType().resolve();
      String reason = type == null ? null : knownToTheJvm(type);
      if (reason != null) {
        return Escape.at(value, reason);
      }
    }
    return new Search().from(method.of(value));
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

  private static boolean keepsNothing(MethodInfo method) {
    String name = method.owner().name() + "." + method.name();
    return name.equals("java/lang/Object.getClass")
        || name.equals("java/lang/System.arraycopy")
        || name.equals("java/lang/System.identityHashCode");
  }

  private static String opaque(MethodInfo method) {
    String name = method.owner().name().replace('/', '.') + "." + method.name();
    return "it is passed to "
        + (method.is(Opcodes.ACC_NATIVE)
            ? "native method " + name
            : name + ", whose code cannot be analysed");
  }

  private final class Search {
    final Set<Parameter> seen = new HashSet<>();
    final Set<ClassKey> dependencies = new HashSet<>();
    final Deque<Visit> work = new ArrayDeque<>();
    boolean conclusive = true;

    @Nullable Escape from(LocalEscapes.AliasClass start) {
      work.add(new Visit(start, null, null));
      while (!work.isEmpty()) {
        Visit visit = work.remove();
        Escape escape = visit.aliases.escape();
        for (int i = 0; escape == null && i < visit.aliases.passings().size(); i++) {
          escape = follow(visit, visit.aliases.passings().get(i));
        }
        if (escape != null) {
          for (Visit at = visit; at != null && at.call != null; at = at.from) {
            escape = escape.through(at.call);
          }
          return escape;
        }
      }
      return null;
    }

    private @Nullable Escape follow(Visit visit, LocalEscapes.Passing passing) {
      Node call = passing.call();
      Member member = Objects.requireNonNull(Declared.member(call));
      MethodInfo target = Declared.target(call);
      if (Declared.isArrayClone(call)) {
        return null;
      }
      if (target == null) {
        // An answer that a class yet to arrive could change is not kept.
        conclusive &= member.method() != null;
        return Escape.at(
            call,
            "it is passed to "
                + member
                + (member.method() == null
                    ? ", which was not found"
                    : ", which can be overridden"));
      }
      dependencies.add(target.owner().key());
      if (keepsNothing(target) || !seen.add(new Parameter(target, passing.parameter()))) {
        return null;
      }
      if (seen.size() > MAX_VISITS) {
        return Escape.at(call, "it is passed on through more than " + MAX_VISITS + " methods");
      }
      Graph callee = graphs.find(target);
      if (callee == null) {
        return Escape.at(call, opaque(target));
      }
      work.add(
          new Visit(
              new LocalEscapes(callee).of(callee.parameters().get(passing.parameter())),
              visit,
              call.position()));
      return null;
    }
  }
}
