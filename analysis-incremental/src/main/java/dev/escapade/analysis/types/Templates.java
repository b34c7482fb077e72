package dev.escapade.analysis.types;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.MethodInfo;

/** A bounded cache of templates, which inferences may share, also between threads. */
public final class Templates {
  private static final int MAX_CACHED_STATEMENTS = 20_000;

  private final Graphs graphs;
  private final Cache<MethodInfo, Template> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CACHED_STATEMENTS)
          .<MethodInfo, Template>weigher((method, template) -> template.statements.size() + 4)
          .recordStats()
          .build();

  public Templates(Graphs graphs) {
    this.graphs = graphs;
  }

  // Building may load classes and so re-enter an agent: it must not run under the cache's locks.
  Template of(MethodInfo method) {
    Template template = cache.getIfPresent(method);
    if (template == null) {
      template = Lowering.of(method, graphs);
      cache.put(method, template);
    }
    return template;
  }

  Graphs graphs() {
    return graphs;
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<MethodInfo, ?> cache() {
    return cache;
  }
}
