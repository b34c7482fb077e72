package dev.escapade.analysis.world;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A class loader as the analysis sees it. Loaders compare by identity, are safe for concurrent use,
 * and never run application code. An answer is a prediction, which linkage confirms later.
 */
public interface Loader {
  /** The class that this loader is expected to resolve an internal name to, delegation included. */
  @Nullable ClassInfo find(String name);

  /**
   * Concrete classes that extend or implement {@code type} and that this loader can see, in a
   * stable order. It is a hint for guarded inlining, so it may be incomplete.
   */
  default List<ClassInfo> subtypesOf(ClassInfo type) {
    return List.of();
  }
}
