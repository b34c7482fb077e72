package dev.escapade.agent.controller;

import dev.escapade.agent.Snapshot;
import dev.escapade.agent.profile.Window;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Lifetime;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.SourceFrame;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sampled stack in terms of the original program.
 *
 * @param type the allocated class, or the empty string for a sample of execution
 * @param steps innermost first
 * @param whole whether the steps reach down to the start of the thread
 * @param count how many samples had this stack
 */
record Trace(String type, List<Step> steps, boolean whole, double weight, int count) {
  /**
   * One original frame.
   *
   * @param key the method, if it is the application's and the JVM runs it in a frame of its own
   */
  record Step(
      String className, String method, String descriptor, int line, @Nullable MethodKey key) {
    boolean isAt(Snapshot.Site site) {
      return line == site.line()
          && method.equals(site.method())
          && className.equals(site.className());
    }
  }

  /** Resolves the classes in samples, and expands the frames of rewritten methods. */
  static List<Trace> of(
      List<Window.Sample> samples,
      Function<Window.Frame, @Nullable ClassKey> classes,
      DependencyGraph graph) {
    List<Trace> traces = new ArrayList<>();
    for (Window.Sample sample : samples) {
      List<Step> steps = new ArrayList<>();
      for (Window.Frame frame : sample.frames()) {
        ClassKey owner = classes.apply(frame);
        MethodKey key =
            owner == null ? null : new MethodKey(owner, frame.method(), frame.descriptor());
        Installed installed = key == null ? null : graph.of(key);
        List<SourceFrame> original = installed == null ? null : installed.framesAt(frame.line());
        int line = frame.line();
        if (original != null) {
          for (SourceFrame inlined : original.subList(0, original.size() - 1)) {
            steps.add(
                new Step(
                    inlined.type().name().replace('/', '.'),
                    inlined.method(),
                    inlined.descriptor(),
                    inlined.line(),
                    null));
          }
          line = original.get(original.size() - 1).line();
        }
        steps.add(new Step(frame.className(), frame.method(), frame.descriptor(), line, key));
      }
      if (!steps.isEmpty()) {
        traces.add(
            new Trace(sample.type(), steps, sample.whole(), sample.weight(), sample.count()));
      }
    }
    return traces;
  }

  /** The index of a method's innermost frame, or -1. */
  int indexOf(MethodKey method) {
    for (int i = 0; i < steps.size(); i++) {
      if (method.equals(steps.get(i).key)) {
        return i;
      }
    }
    return -1;
  }

  /** The frames with their code, which is looked for only as far as it is asked for. */
  List<Lifetime.Frame> frames(Loader jdk) {
    return new AbstractList<>() {
      @Override
      public Lifetime.Frame get(int index) {
        return new Lifetime.Frame(method(index, jdk), steps.get(index).line);
      }

      @Override
      public int size() {
        return steps.size();
      }
    };
  }

  /** The method of one frame, or null if it cannot be found or read. */
  @Nullable MethodInfo method(int index, Loader jdk) {
    Step step = steps.get(index);
    // Inlined code is found as the method around it finds it.
    Loader loader =
        steps.stream()
            .skip(index)
            .map(Step::key)
            .filter(Objects::nonNull)
            .findFirst()
            .map(key -> (Loader) key.loader())
            .orElse(jdk);
    try {
      ClassInfo type = loader.find(step.className.replace('.', '/'));
      return type == null ? null : type.method(step.method, step.descriptor);
    } catch (Refusal unreadable) {
      return null;
    }
  }

  /** This sample with its allocation on another line. */
  Trace atLine(int line) {
    List<Step> moved = new ArrayList<>(steps);
    Step first = steps.get(0);
    moved.set(0, new Step(first.className, first.method, first.descriptor, line, first.key));
    return new Trace(type, moved, whole, weight, count);
  }

  /** Whether one method's frame is further out than another's. */
  boolean calls(MethodKey outer, MethodKey inner) {
    return indexOf(inner) >= 0 && indexOf(inner) < indexOf(outer);
  }

  /** The lines from the allocation up to frame {@code index}. */
  Stream<Focus.Site> sites(int index) {
    String made = type.contains("$$Lambda") ? Focus.LAMBDA : type;
    return steps.stream()
        .limit(index + 1L)
        .map(step -> new Focus.Site(step.className, step.method, step.line, made))
        .distinct();
  }

  /** Where the object is made. */
  Ledger.Place place() {
    return place(0);
  }

  Ledger.Place place(int index) {
    Step step = steps.get(index);
    return new Ledger.Place(step.className, step.method, step.line, type);
  }

  /** Those findings of the method in frame {@code index} that are about this allocation. */
  List<Finding> matching(int index, List<Finding> findings) {
    List<Finding> candidates =
        findings.stream()
            .filter(
                finding ->
                    finding.rootLine() == steps.get(index).line && isOfThisKind(finding.site()))
            .toList();
    // A box or lambda is decided at the call that makes it, so the site is the nearest frame that
    // has one.
    for (Step step : steps.subList(0, index + 1)) {
      List<Finding> matches =
          candidates.stream().filter(finding -> step.isAt(finding.site())).toList();
      if (!matches.isEmpty()) {
        return matches;
      }
    }
    return List.of();
  }

  private boolean isOfThisKind(Snapshot.Site site) {
    boolean pipeline =
        site.type().equals(Decision.PIPELINE)
            && (type.startsWith("java.util.stream.") || type.endsWith("Spliterator"));
    return site.subject() == Decision.Subject.ALLOCATION
        && (site.type().equals(type)
            || type.contains("$$Lambda")
            || pipeline
            || isPartOf(site.type()));
  }

  /** A string is decided together with the array that holds its text. */
  private boolean isPartOf(String decided) {
    return type.equals("byte[]") && decided.equals("java.lang.String");
  }

  /** How much of this allocation the findings of frame {@code index} remove, from 0 to 1. */
  double removal(int index, List<Finding> findings) {
    return matching(index, findings).stream()
        .mapToDouble(
            finding ->
                switch (finding.site().verdict()) {
                  case REMOVED -> 1;
                  case PARTIAL -> 0.5;
                  case KEPT -> 0;
                })
        .average()
        .orElse(0);
  }

  static double weightOf(Collection<Trace> traces) {
    return traces.stream().mapToDouble(Trace::weight).sum();
  }
}
