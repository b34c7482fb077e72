package dev.escapade.agent.world;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What one analysis asked the world, as far as a class that loads later may change the answer. */
public final class Questions {
  private static final ThreadLocal<@Nullable Questions> CURRENT = new ThreadLocal<>();

  private final Set<ClassKey> missing = new LinkedHashSet<>();
  private final Set<String> extended = new LinkedHashSet<>();

  /** Runs an analysis on this thread and records its questions here. */
  public <T> T during(Supplier<T> analysis) {
    CURRENT.set(this);
    try {
      return analysis.get();
    } finally {
      CURRENT.remove();
    }
  }

  /** The names that were not found, each with the loader that was asked. */
  public Set<ClassKey> missing() {
    return missing;
  }

  /** The types whose subtypes were listed. */
  public Set<String> extended() {
    return extended;
  }

  static void notFound(Loader asked, String name) {
    Questions current = CURRENT.get();
    if (current != null) {
      current.missing.add(new ClassKey(asked, name));
    }
  }

  static void listedSubtypes(String name) {
    Questions current = CURRENT.get();
    if (current != null) {
      current.extended.add(name);
    }
  }
}
