package dev.escapade.agent.controller;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Lifetime;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.inline.Inliner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The samples of one window on their way up their stacks. Each climbs through the frames that may
 * contain its object's life, until one removes the allocation. Inner frames come before those above
 * them, and heavy ones before light ones.
 */
final class Ascent {
  static final int MIN_SAMPLES = 3;

  private static final int MAX_FRAMES = 3;
  private static final int MAX_SITES_OF_FRAME = 8;

  /** A frame is asked about again if this share of the bytes is new to it. */
  private static final double MIN_NEWS = 0.04;

  /** In a young program, a rewrite that is in place is redone only for most of the bytes. */
  private static final double MIN_NEWS_TO_REDO = 0.75;

  /** A frame with this share of the bytes is probed on, even while it shows no gain. */
  private static final double WORTH_ALL_ROUNDS = 0.5;

  private final Session session;
  private final LongFrames longFrames;
  private final List<Trace> traces;
  private final double total;
  private final Phase phase;

  private final IdentityHashMap<Trace, List<Integer>> frames = new IdentityHashMap<>();
  private List<Climb> climbs = List.of();

  /**
   * What is known of a frame.
   *
   * @param pending whether that is provisional, so that the samples must wait there
   */
  record Answer(List<Finding> findings, boolean pending) {}

  /** Knows, or finds out, what a frame removes. */
  interface Oracle {
    /** A frame is {@code heavy} if enough samples have climbed to it to be worth a compilation. */
    Answer about(MethodKey method, boolean heavy) throws InterruptedException;
  }

  Ascent(Session session, LongFrames longFrames, List<Trace> traces, Phase phase) {
    this.session = session;
    this.longFrames = longFrames;
    this.traces = traces;
    this.total = Trace.weightOf(traces);
    this.phase = phase;

    Lifetime lifetime = session.compiler.lifetime();
    Map<Ledger.Place, Double> places =
        traces.stream().collect(Collectors.toMap(Trace::place, Trace::weight, Double::sum));
    for (Trace trace : traces) {
      boolean slight =
          places.getOrDefault(trace.place(), 0.0)
              < Math.min(phase.minShare, Phase.FIRST.minShare) * total / MAX_SITES_OF_FRAME;
      frames.put(trace, slight ? List.of() : framesOf(trace, lifetime));
    }
  }

  List<Trace> traces() {
    return traces;
  }

  /** The climbs of the latest run. */
  List<Climb> climbs() {
    return climbs;
  }

  double share(List<Trace> some) {
    return some.isEmpty() ? 0 : Trace.weightOf(some) / total;
  }

  boolean isCandidate(MethodKey method) {
    return session.installer.mayRewrite(method) && !longFrames.holds(method);
  }

  /** An object that no frame contains is asked about where it is made, for the reason's sake. */
  private List<Integer> framesOf(Trace trace, Lifetime lifetime) {
    List<Integer> found;
    try {
      found = lifetime.frames(trace.frames(session.world.loader(null)));
    } catch (Refusal unreadable) {
      found = List.of();
    }
    List<Trace.Step> steps = trace.steps();
    Set<Integer> own = new TreeSet<>();
    for (int index : found.isEmpty() ? List.of(0) : found) {
      // A frame that has been inlined, or may not be rewritten, is part of the one around it.
      IntStream.range(index, Math.min(steps.size(), index + Inliner.MAX_DEPTH))
          .filter(
              at ->
                  steps.get(at).key() != null
                      && isCandidate(Objects.requireNonNull(steps.get(at).key())))
          .findFirst()
          .ifPresent(own::add);
    }
    return own.stream().limit(MAX_FRAMES).toList();
  }

  /** Lets all samples climb from the start. */
  void run(Oracle oracle) throws InterruptedException {
    climbs =
        traces.stream()
            .map(trace -> new Climb(trace, Objects.requireNonNull(frames.get(trace))))
            .toList();
    Map<MethodKey, List<Climb>> waiting = new LinkedHashMap<>();
    climbs.forEach(climb -> advance(climb, waiting));
    while (!waiting.isEmpty()) {
      MethodKey method = next(waiting);
      List<Climb> arrived = Objects.requireNonNull(waiting.remove(method));
      Answer answer = oracle.about(method, isHeavy(arrived, phase.minShare));
      for (Climb climb : arrived) {
        double removal = climb.trace.removal(climb.index, answer.findings);
        if (removal > climb.removal) {
          climb.removal = removal;
          climb.best = method;
        }
        if (!climb.trace.matching(climb.index, answer.findings).isEmpty()) {
          climb.explainedBy = method;
        }
        climb.awaitsProbes = answer.pending;
        if (removal < 1 && !answer.pending) {
          advance(climb, waiting);
        }
      }
    }
  }

  private static void advance(Climb climb, Map<MethodKey, List<Climb>> waiting) {
    MethodKey method = climb.advance();
    if (method != null) {
      waiting.computeIfAbsent(method, key -> new ArrayList<>()).add(climb);
    }
  }

  private static MethodKey next(Map<MethodKey, List<Climb>> waiting) {
    Set<MethodKey> above = new HashSet<>();
    waiting.forEach(
        (method, all) ->
            all.stream()
                .flatMap(Climb::above)
                .filter(key -> !key.equals(method))
                .forEach(above::add));
    return Collections.max(
            waiting.entrySet(),
            Comparator.<Map.Entry<MethodKey, List<Climb>>, Boolean>comparing(
                    each -> !above.contains(each.getKey()))
                .thenComparingDouble(
                    each ->
                        each.getValue().stream().mapToDouble(climb -> climb.trace.weight()).sum()))
        .getKey();
  }

  private boolean isHeavy(List<Climb> some, double least) {
    return share(some.stream().map(climb -> climb.trace).toList()) >= least
        && some.stream().mapToInt(climb -> climb.trace.count()).sum() >= MIN_SAMPLES;
  }

  private Stream<Climb> at(MethodKey method) {
    return climbs.stream().filter(climb -> climb.isAt(method));
  }

  /** Whether enough samples have reached a method that it was not studied for. */
  boolean isNews(MethodKey method, Focus studied) {
    return !studied.isEmpty()
        && isHeavy(
            at(method)
                .filter(climb -> !climb.sites().allMatch(studied.shares()::containsKey))
                .toList(),
            phase != Phase.MATURE && session.graph.of(method) != null
                ? MIN_NEWS_TO_REDO
                : Math.max(MIN_NEWS, phase.minShare));
  }

  /**
   * Whether provisional findings remove a fair part of what it takes to be asked, or a lock; or
   * whether there is much to be had.
   */
  boolean promises(MethodKey method, List<Finding> findings) {
    return removes(method, findings, Math.min(phase.minShare, Phase.FIRST.minShare) / 2)
        || findings.stream().anyMatch(Finding::elidesLock)
        || dominates(method);
  }

  /** Whether findings remove at least this share of the bytes. */
  boolean removes(MethodKey method, List<Finding> findings, double least) {
    return isHeavy(
        at(method).filter(climb -> climb.trace.removal(climb.index, findings) > 0).toList(), least);
  }

  /** Whether a method has so many of the samples that it is worth any number of rounds. */
  boolean dominates(MethodKey method) {
    return isHeavy(at(method).toList(), WORTH_ALL_ROUNDS);
  }

  /** The samples that have reached a method, those that its callees remove, and earlier ones. */
  Focus focus(MethodKey method, Focus earlier) {
    Map<Focus.Site, Double> shares = new HashMap<>();
    for (Climb climb : climbs) {
      if (climb.isAt(method) || (climb.best != null && climb.trace.calls(method, climb.best))) {
        climb
            .sites()
            .forEach(site -> shares.merge(site, climb.trace.weight() / total, Double::sum));
      }
    }
    // What has been removed is no longer sampled, and must stay removed where it is inlined.
    for (Installed other : session.graph.all()) {
      if (!other.probes
          && (other.method.equals(method)
              || traces.stream().anyMatch(trace -> trace.calls(method, other.method)))) {
        other.profile.focus().shares().forEach(shares::putIfAbsent);
      }
    }
    earlier.shares().forEach(shares::putIfAbsent);
    return shares.isEmpty() ? Focus.ELSEWHERE : new Focus(shares);
  }

  /** The methods that remove samples, as of the latest run. */
  Map<MethodKey, List<Trace>> removals() {
    Map<MethodKey, List<Trace>> removals = new LinkedHashMap<>();
    for (Climb climb : climbs) {
      if (climb.best != null && (climb.removal == 1 || !climb.awaitsProbes)) {
        removals.computeIfAbsent(climb.best, key -> new ArrayList<>()).add(climb.trace);
      }
    }
    return removals;
  }
}
