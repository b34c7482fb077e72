package dev.escapade.agent.controller;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The frames in a window that will not return soon. Rewriting their methods gains nothing. Worse,
 * the JVM never compiles a method again once its class has been retransformed, so such a frame
 * would go on in the interpreter; where that would show, its whole class is left alone.
 *
 * <p>Samples do not show whether a frame is the same as before, so this goes by the code. A
 * thread's outermost application loop, and all that is outside it, runs once. Under a loop of the
 * JDK, such as a thread pool's, that is believed only of an open-ended loop.
 */
final class LongFrames {
  private static final int MAX_CACHED = 2_000;
  private static final int MIN_EXECUTION_SAMPLES = 5;

  private final Loader jdk;
  private final Map<MethodKey, Loops.OfMethod> loops = new HashMap<>();
  private final Set<MethodKey> methods = new HashSet<>();
  private final Set<ClassKey> classes = new HashSet<>();

  LongFrames(Loader jdk) {
    this.jdk = jdk;
  }

  /** Whether a method should stay as it is, by the latest window. */
  boolean holds(MethodKey method) {
    return methods.contains(method) || pins(method.owner());
  }

  /** Whether a class should not be retransformed, by the latest window. */
  boolean pins(ClassKey type) {
    return classes.contains(type);
  }

  void find(List<Trace> allocations, List<Trace> executions) {
    methods.clear();
    classes.clear();
    if (loops.size() > MAX_CACHED) {
      loops.clear();
    }
    Map<ClassKey, int[]> byExecution = tally(executions);
    Map<ClassKey, int[]> all = tally(allocations);
    byExecution.forEach(
        (type, counts) ->
            all.merge(
                type, counts, (others, own) -> own[0] >= MIN_EXECUTION_SAMPLES ? own : others));
    all.forEach(
        (type, counts) -> {
          if (2 * counts[1] > counts[0]) {
            classes.add(type);
          }
        });
  }

  /**
   * For each class with a long loop: its samples, and those with no inner loop to dwarf the cost of
   * interpreting it.
   */
  private Map<ClassKey, int[]> tally(List<Trace> traces) {
    Map<ClassKey, int[]> counts = new HashMap<>();
    for (Trace trace : traces) {
      List<Trace.Step> steps = trace.steps();
      int index = trace.whole() ? longLoop(steps) : -1;
      MethodKey looping = index < 0 ? null : steps.get(index).key();
      if (looping != null) {
        steps.subList(index, steps.size()).stream()
            .map(Trace.Step::key)
            .filter(Objects::nonNull)
            .forEach(methods::add);
        int[] count = counts.computeIfAbsent(looping.owner(), key -> new int[2]);
        count[0] += trace.count();
        count[1] +=
            steps.subList(0, index).stream().anyMatch(step -> loopsOf(step).any())
                ? 0
                : trace.count();
      }
    }
    return counts;
  }

  private int longLoop(List<Trace.Step> steps) {
    boolean repeated = false;
    for (int i = steps.size() - 1; i >= 0; i--) {
      Trace.Step step = steps.get(i);
      Loops.OfMethod own = loopsOf(step);
      if (step.key() == null) {
        repeated |= own.contains(step.line()) || step.className().equals("java.lang.VirtualThread");
      } else if (own.contains(step.line())) {
        return !repeated || own.openEnded().contains(step.line()) ? i : -1;
      }
    }
    return -1;
  }

  private Loops.OfMethod loopsOf(Trace.Step step) {
    MethodKey key = step.key();
    return loops.computeIfAbsent(
        key != null
            ? key
            : new MethodKey(
                new ClassKey(jdk, step.className().replace('.', '/')),
                step.method(),
                step.descriptor()),
        LongFrames::read);
  }

  private static Loops.OfMethod read(MethodKey key) {
    try {
      ClassInfo type = key.loader().find(key.owner().name());
      MethodInfo method = type == null ? null : type.method(key.name(), key.descriptor());
      return method == null ? Loops.OfMethod.NONE : Loops.of(method.code());
    } catch (Refusal unreadable) {
      return Loops.OfMethod.NONE;
    }
  }
}
