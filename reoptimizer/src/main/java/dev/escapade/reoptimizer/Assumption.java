package dev.escapade.reoptimizer;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import java.util.Set;

/**
 * One fact that rewritten code relies on: {@code asked} resolves the name of {@code expected} to
 * that very class, and the code that the class runs has this {@code ClassInfo.fingerprint()}.
 */
public record Assumption(Loader asked, ClassKey expected, long fingerprint) {
  /** Relies on a class, and so on all that it inherits from. */
  public static void collect(Loader asked, ClassInfo type, Set<Assumption> into) {
    if (into.add(
        new Assumption(
            type.isPlatform() ? type.loader() : asked, type.key(), type.fingerprint()))) {
      for (String name : Hierarchy.directSupertypes(type)) {
        ClassInfo above = type.loader().find(name);
        if (above != null) {
          collect(type.loader(), above, into);
        }
      }
    }
  }
}
