package dev.escapade.agent.controller;

import dev.escapade.reoptimizer.Focus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * What the optimiser has said about methods that were left as they are, so that it is not asked
 * again soon.
 */
final class Studies {
  private static final int MAX_METHODS = 1_000;
  private static final long FIRST_LIFE_NANOS = TimeUnit.MINUTES.toNanos(5);
  private static final int MAX_DOUBLINGS = 6;

  /**
   * One conclusion.
   *
   * @param focus the samples that the optimiser knew of
   * @param useless whether a rewrite is known not to help, whatever the findings say
   * @param repeats how often the method has been concluded before
   */
  record Study(List<Finding> findings, Focus focus, boolean useless, int repeats, long expires) {}

  private final Map<MethodKey, Study> studies = new LinkedHashMap<>(64, 0.75f, true);

  /** The conclusion about a method, unless it is so old that the load may have changed. */
  @Nullable Study of(MethodKey method) {
    Study study = studies.get(method);
    return study != null && System.nanoTime() - study.expires < 0 ? study : null;
  }

  /** The samples that a method was last studied for. */
  Focus focusOf(MethodKey method) {
    Study study = studies.get(method);
    return study == null ? Focus.NONE : study.focus;
  }

  boolean knows(MethodKey method) {
    return studies.containsKey(method);
  }

  /** Notes that no rewrite of a method helps. */
  void dismiss(MethodKey method) {
    conclude(method, List.of(), Focus.NONE, true);
  }

  void conclude(MethodKey method, List<Finding> findings, Focus focus) {
    conclude(method, findings, focus, false);
  }

  private void conclude(MethodKey method, List<Finding> findings, Focus focus, boolean useless) {
    Study old = studies.get(method);
    int repeats = old == null ? 0 : Math.min(old.repeats + 1, MAX_DOUBLINGS);
    studies.put(
        method,
        new Study(
            findings, focus, useless, repeats, System.nanoTime() + (FIRST_LIFE_NANOS << repeats)));
    if (studies.size() > MAX_METHODS) {
      studies.remove(studies.keySet().iterator().next());
    }
  }

  /** Has a method studied afresh once the program has run long enough to be worth it. */
  void postpone(MethodKey method) {
    studies.computeIfPresent(
        method,
        (key, old) ->
            new Study(
                old.findings,
                old.focus,
                false,
                old.repeats,
                System.nanoTime() + Phase.YOUTH_NANOS));
  }

  /** Has a method studied afresh when samples next lead to it. */
  void doubt(MethodKey method) {
    studies.computeIfPresent(
        method,
        (key, old) -> new Study(List.of(), old.focus, false, old.repeats, System.nanoTime()));
  }
}
