package dev.escapade.agent.controller;

import dev.escapade.reoptimizer.Focus;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One sample on its way up through the frames that may contain its object's life. */
final class Climb {
  final Trace trace;
  private final Deque<Integer> ahead;

  /** The frame that it has reached. */
  int index = -1;

  boolean awaitsProbes;
  double removal;
  @Nullable MethodKey best;
  @Nullable MethodKey explainedBy;

  Climb(Trace trace, List<Integer> frames) {
    this.trace = trace;
    this.ahead = new ArrayDeque<>(frames);
  }

  /** Goes on to the next frame and returns its method, or null at the end. */
  @Nullable MethodKey advance() {
    if (ahead.isEmpty()) {
      return null;
    }
    index = ahead.remove();
    return trace.steps().get(index).key();
  }

  boolean isAt(MethodKey method) {
    return index >= 0 && method.equals(trace.steps().get(index).key());
  }

  /** The methods that it may yet climb to. */
  Stream<MethodKey> above() {
    return ahead.stream().map(frame -> trace.steps().get(frame).key()).filter(Objects::nonNull);
  }

  /** The lines from the allocation up to the frame that it has reached. */
  Stream<Focus.Site> sites() {
    return trace.sites(index);
  }
}
