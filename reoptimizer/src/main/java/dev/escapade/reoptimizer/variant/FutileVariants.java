package dev.escapade.reoptimizer.variant;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;

/**
 * The variants that were compiled in vain. Every caller of their methods would ask for them again.
 */
public final class FutileVariants {
  private final Cache<Request, Boolean> cache =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(500).recordStats().build();

  /** All that decides whether a variant pays. */
  record Request(MethodInfo method, List<Argument> arguments, boolean wantsResult, boolean hot) {}

  boolean contains(Request request) {
    return cache.getIfPresent(request) != null;
  }

  void add(Request request) {
    cache.put(request, true);
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<?, ?> cache() {
    return cache;
  }
}
