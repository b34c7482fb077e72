package dev.escapade.guards.trace;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the position of frames that still run an earlier version of their class. A stack walker has
 * none for them, but a throwable made during the walk does.
 */
final class RunningFrames {
  private final Map<String, Integer> seen = new HashMap<>();
  private StackTraceElement @Nullable [] stack;

  /**
   * Whether this is the trace that {@link #position} takes, which must stay as the JVM gives it.
   */
  static boolean isProbe(StackTraceElement[] raw) {
    return raw.length > 0 && raw[0].getClassName().equals(RunningFrames.class.getName());
  }

  /** The element of the walk's next frame in a retransformed class, with its position if known. */
  StackTraceElement position(StackTraceElement element) {
    int occurrence =
        seen.merge(
            element.getClassName().concat(".").concat(element.getMethodName()), 1, Integer::sum);
    if (!Elements.isLost(element)) {
      return element;
    }
    if (stack == null) {
      stack = new Throwable().getStackTrace();
    }
    boolean belowWalk = false;
    for (StackTraceElement candidate : stack) {
      belowWalk |= candidate.getClassName().equals(StackWalker.class.getName());
      if (belowWalk
          && candidate.getClassName().equals(element.getClassName())
          && candidate.getMethodName().equals(element.getMethodName())
          && --occurrence == 0) {
        return candidate;
      }
    }
    return element;
  }
}
