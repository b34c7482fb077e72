package dev.escapade.agent.controller;

import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.Questions;
import dev.escapade.reoptimizer.Rewrite;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One answer of the optimiser.
 *
 * @param fingerprint of the method's class, whose code the rewrite replaces; 0 without a rewrite
 * @param firstLine the lowest synthetic line that the rewrite was allowed to use
 * @param epoch the {@link Restrictions#epoch} when the compilation began
 * @param profile the receivers that the optimiser asked for and was given
 */
record Compilation(
    MethodKey method,
    long fingerprint,
    int firstLine,
    long epoch,
    @Nullable Rewrite rewrite,
    List<Finding> findings,
    ReceiverProfile profile,
    Questions questions) {

  /** Whether the rewrite is there only to learn receivers. */
  boolean probes() {
    return rewrite != null && !rewrite.probes().isEmpty();
  }

  /** Whether the new code holds a copy of another method. */
  boolean inlines(MethodKey other) {
    return rewrite != null
        && !other.equals(method)
        && rewrite.lines().values().stream()
            .flatMap(List::stream)
            .anyMatch(
                frame ->
                    frame.method().equals(other.name())
                        && frame.descriptor().equals(other.descriptor())
                        && frame.type().equals(other.owner()));
  }

  /** The first synthetic line that the class's next compilation may use. */
  int nextLine() {
    return rewrite == null ? firstLine : Math.max(firstLine, rewrite.nextLine());
  }
}
