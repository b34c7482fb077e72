package dev.escapade.analysis.ir;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.MethodInfo;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A bounded cache of methods in SSA form. Its graphs are shared, so nobody may change them. */
public final class Graphs {
  private static final int MAX_CACHED_NODES = 80_000;

  /**
   * A graph goes once this many nodes have been built since it was last asked for. Left to its size
   * alone, the cache keeps what was popular earlier and turns away what is needed now.
   */
  private static final int MAX_IDLE_NODES = 25_000;

  /** The cache's clock, on which a node takes a millisecond. */
  private final AtomicLong nodesBuilt = new AtomicLong();

  private final Cache<MethodInfo, Built> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .ticker(() -> TimeUnit.MILLISECONDS.toNanos(nodesBuilt.get()))
          .expireAfterAccess(Duration.ofMillis(MAX_IDLE_NODES))
          .maximumWeight(MAX_CACHED_NODES)
          .<MethodInfo, Built>weigher((method, built) -> built.weight())
          .recordStats()
          .build();

  private record Built(@Nullable Graph graph, String refusal) {
    int weight() {
      return graph == null ? 4 : graph.nodeCount() + 8;
    }
  }

  /**
   * The method as {@link SsaBuilder#buildWithLock} makes it.
   *
   * @throws Refusal as that does
   */
  public Graph require(MethodInfo method) {
    Built built = lookUp(method);
    if (built.graph == null) {
      throw new Refusal(built.refusal);
    }
    return built.graph;
  }

  /** The same, or null where the method has no code or is refused. */
  public @Nullable Graph find(MethodInfo method) {
    return method.hasCode() ? lookUp(method).graph : null;
  }

  // Building may load classes and so re-enter an agent: it must not run under the cache's locks.
  private Built lookUp(MethodInfo method) {
    Built built = cache.getIfPresent(method);
    if (built == null) {
      try {
        built = new Built(settle(SsaBuilder.buildWithLock(method)), "");
      } catch (Refusal refusal) {
        built = new Built(null, refusal.reason());
      }
      nodesBuilt.addAndGet(built.weight());
      cache.put(method, built);
    }
    return built;
  }

  /** Follows all forwarding, after which reading a graph no longer writes to it. */
  public static Graph settle(Graph graph) {
    for (Node node : graph.nodes()) {
      for (int i = 0; i < node.inputs().size(); i++) {
        var unused = node.input(i);
      }
    }
    return graph;
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<MethodInfo, ?> cache() {
    return cache;
  }
}
