package dev.escapade.agent.controller;

import dev.escapade.agent.options.Options;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Which classes may be rewritten, and which may be copied from: by the options, and by what guards
 * have reported.
 */
final class Restrictions {
  private final Options options;
  private final Set<ClassKey> instrumented = ConcurrentHashMap.newKeySet();
  private final Map<ClassKey, Long> barredAt = new ConcurrentHashMap<>();
  private final AtomicLong epoch = new AtomicLong();

  Restrictions(Options options) {
    this.options = options;
  }

  boolean mayRewrite(ClassKey type) {
    return !((RuntimeLoader) type.loader()).isJdk()
        && options.includes(type.name())
        && !type.name().startsWith("dev/escapade/launcher/")
        && !instrumented.contains(type);
  }

  boolean mayRewrite(MethodKey method) {
    return mayRewrite(method.owner()) && options.selects(method.owner().name(), method.name());
  }

  boolean mayInline(ClassInfo type) {
    // A class on the boot path outside any module is some agent's helper.
    return !(type.isPlatform() && type.module().isEmpty())
        && !options.excludes(type.name())
        && !barredAt.containsKey(type.key());
  }

  /** Notes that another transformer changes a class, which is then no longer rewritten. */
  void instrumented(ClassKey type) {
    instrumented.add(type);
  }

  /**
   * Stops code being copied out of a class, and returns whether that is news.
   *
   * @param dropCached discards what was derived from the class while it could be copied
   */
  boolean bar(ClassKey type, Runnable dropCached) {
    if (barredAt.putIfAbsent(type, Long.MAX_VALUE) != null) {
      return false;
    }
    dropCached.run();
    barredAt.put(type, epoch.incrementAndGet());
    return true;
  }

  /** Counts the classes barred so far. */
  long epoch() {
    return epoch.get();
  }

  /**
   * Whether a compilation that began at this epoch may have copied from a class that is barred now.
   */
  boolean barredSince(ClassKey type, long since) {
    return barredAt.getOrDefault(type, 0L) > since;
  }

  void drop(Set<Loader> dead) {
    instrumented.removeIf(type -> dead.contains(type.loader()));
    barredAt.keySet().removeIf(type -> dead.contains(type.loader()));
  }
}
