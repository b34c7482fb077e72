package dev.escapade.analysis.annotation;

import dev.escapade.analysis.world.MethodInfo;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The result of checking a class's annotation. */
public sealed interface Check {
  /** The class has none. */
  record Absent() implements Check {}

  /** It is damaged, stale or forged, and is ignored. */
  record Rejected(String reason) implements Check {}

  /**
   * It belongs to this class file.
   *
   * @param methods by name and descriptor
   * @param verified whether the states have also been checked against the code
   */
  record Accepted(Map<String, MethodStates> methods, boolean verified) implements Check {
    public @Nullable MethodStates of(MethodInfo method) {
      return methods.get(method.name() + method.descriptor());
    }
  }
}
