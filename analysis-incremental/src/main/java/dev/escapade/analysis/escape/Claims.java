package dev.escapade.analysis.escape;

import dev.escapade.analysis.world.MethodInfo;
import org.jspecify.annotations.Nullable;

/** What the producer found at build time, for an analysis that would rather not read the code. */
public interface Claims {
  /** No class is annotated. */
  Claims NONE = new Claims() {};

  /** The state of a parameter, or null if the code must tell. {@code BOUND} has been verified. */
  default @Nullable EscapeState ofParameter(MethodInfo method, int index) {
    return null;
  }

  /** Whether each allocation of the method, if it has any, is known to escape. */
  default boolean allocationsEscape(MethodInfo method) {
    return false;
  }
}
