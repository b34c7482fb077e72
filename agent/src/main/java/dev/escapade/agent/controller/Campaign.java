package dev.escapade.agent.controller;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Turns one window of samples into rewrites.
 *
 * <p>Each sample climbs its stack, from the innermost frame that may be rewritten, until the
 * optimiser says that a frame removes the allocation. The frame with the most bytes waiting at it
 * is asked first, so a campaign that runs out of time has done what matters most. Where the
 * optimiser needs receivers, its probes run briefly in all such methods at once, and the climb is
 * repeated.
 */
final class Campaign {
  private static final int MAX_ROUNDS = 5;
  private static final int MAX_FRAMES = 6;
  private static final int MAX_HOT_METHODS = 4;

  /** A frame is asked about if this share of the bytes passes through it. */
  private static final double MIN_SHARE = 0.015;

  private static final double MIN_EXECUTION_SHARE = 0.1;
  private static final int MIN_SAMPLES = 3;

  /**
   * The part of its time in which a campaign takes on new methods; each may need several rounds.
   */
  private static final double EXPLORATION = 0.4;

  /** How many frames a sample climbs beyond one that is still being probed. */
  private static final int LOOK_AHEAD = 2;

  /** One sample on its way up. */
  private static final class Climb {
    final Trace trace;
    int index = -1;
    int framesLeft = MAX_FRAMES;
    boolean awaitsProbes;
    double removal;
    @Nullable MethodKey best;
    @Nullable MethodKey explainedBy;

    Climb(Trace trace) {
      this.trace = trace;
    }
  }

  private final Session session;
  private final Studies studies;
  private final Budget budget;
  private final Trials trials;
  private final LongFrames longFrames;
  private final List<Trace> allocations;
  private final List<Trace> executions;
  private final Set<MethodKey> heavy;
  private final Probing probing;
  private final Map<MethodKey, Compilation> compiled = new LinkedHashMap<>();
  private final Set<MethodKey> unavailable = new HashSet<>();
  private final Set<MethodKey> installed = new HashSet<>();
  private final Set<MethodKey> renewed = new HashSet<>();
  private final Map<ClassKey, Integer> lines = new HashMap<>();
  private final Map<MethodKey, Long> probingCost = new HashMap<>();
  private final Set<MethodKey> unfinished = new HashSet<>();
  private long deadline;
  private long exploreUntil;
  private boolean outOfRounds;
  private boolean outOfTime;
  private boolean hasProbed;

  Campaign(
      Session session,
      Studies studies,
      Trials trials,
      LongFrames longFrames,
      Probing probing,
      Budget budget,
      List<Trace> allocations,
      List<Trace> executions) {
    this.session = session;
    this.studies = studies;
    this.trials = trials;
    this.longFrames = longFrames;
    this.budget = budget;
    this.allocations = allocations;
    this.executions = executions;
    this.heavy = heavy(allocations);
    this.probing = probing;
  }

  private static Set<MethodKey> heavy(List<Trace> traces) {
    Map<MethodKey, double[]> through = new HashMap<>();
    for (Trace trace : traces) {
      trace.steps().stream()
          .map(Trace.Step::key)
          .filter(Objects::nonNull)
          .distinct()
          .forEach(
              method -> {
                double[] weightAndCount = through.computeIfAbsent(method, key -> new double[2]);
                weightAndCount[0] += trace.weight();
                weightAndCount[1] += trace.count();
              });
    }
    double least = MIN_SHARE * Trace.weightOf(traces);
    through.values().removeIf(each -> each[0] < least || each[1] < MIN_SAMPLES);
    return through.keySet();
  }

  /**
   * Runs until about the deadline, leaves no probe behind, and returns whether any method was
   * rewritten.
   */
  boolean run(long end) throws InterruptedException {
    deadline = end;
    exploreUntil = System.nanoTime() + (long) (EXPLORATION * (double) (end - System.nanoTime()));
    try {
      for (int round = 1; !session.isHalted(); round++) {
        long roundCost = probingCost.values().stream().mapToLong(Long::longValue).sum();
        probingCost.clear();
        outOfRounds = round == MAX_ROUNDS;
        outOfTime =
            round > 1 && (deadline - System.nanoTime() < 2 * roundCost || budget.left() <= 0);
        if (!round()) {
          break;
        }
      }
    } finally {
      probing.removeAll();
      session.installer.apply(List.of(), "");
    }
    compiled.forEach(
        (method, compilation) -> {
          if (!compilation.probes()) {
            studies.conclude(method, compilation.findings(), false);
          }
        });
    // A later campaign goes on where this one was cut short.
    unfinished.forEach(studies::doubt);
    probing.keepOnly(unfinished);
    return !installed.isEmpty();
  }

  /** Returns whether another round is needed. */
  private boolean round() throws InterruptedException {
    List<Climb> climbs = climbAll();
    Map<MethodKey, List<Trace>> chosen = new LinkedHashMap<>();
    for (MethodKey method : hotMethods()) {
      List<Finding> findings = ask(method);
      if (findings != null
          && findings.stream()
              .anyMatch(each -> each.gains() && each.site().subject() == Decision.Subject.LOCK)) {
        chosen.put(method, new ArrayList<>());
      }
    }
    // What a renewed method removes already is not in the samples.
    renewed.forEach(method -> chosen.put(method, new ArrayList<>()));
    for (Climb climb : climbs) {
      if (climb.best != null && (climb.removal == 1 || !climb.awaitsProbes)) {
        chosen.computeIfAbsent(climb.best, key -> new ArrayList<>()).add(climb.trace);
      }
    }
    List<Compilation> batch = new ArrayList<>();
    List<Compilation> probes = new ArrayList<>();
    for (MethodKey method : chosen.keySet()) {
      if (!compiled.containsKey(method)
          && (renewed.contains(method) || session.graph.of(method) == null)) {
        compile(method);
      }
    }
    compiled.forEach(
        (method, compilation) -> {
          if (compilation.probes()) {
            probes.add(compilation);
            batch.add(compilation);
          } else if (chosen.containsKey(method) && installed.add(method)) {
            batch.add(compilation);
            trials.begin(method, chosen.get(method), allocations);
            session.log.debug(
                "chose "
                    + method
                    + " for "
                    + Math.round(
                        100 * Trace.weightOf(chosen.get(method)) / Trace.weightOf(allocations))
                    + "% of the bytes");
          }
        });
    if (probes.isEmpty()) {
      probing.removeAllBut(installed);
      explain(climbs);
    }
    batch.sort(Comparator.comparingInt(Compilation::firstLine));
    session.installer.apply(batch, "samples showed it to be hot");
    lines.clear();
    if (probes.isEmpty()) {
      return false;
    }
    session.log.debug("probing " + probes.size() + " methods");
    for (MethodKey silent : probing.listen(probes.stream().map(Compilation::method).toList())) {
      if (!renewed.contains(silent)) {
        unavailable.add(silent);
        studies.conclude(silent, List.of(), true);
      }
    }
    probes.forEach(compilation -> compiled.remove(compilation.method()));
    return true;
  }

  private List<Climb> climbAll() throws InterruptedException {
    List<Climb> climbs = allocations.stream().map(Climb::new).toList();
    Map<MethodKey, List<Climb>> waiting = new HashMap<>();
    climbs.forEach(climb -> advance(climb, waiting));
    while (!waiting.isEmpty()) {
      MethodKey method =
          Collections.max(
                  waiting.entrySet(),
                  Comparator.comparingDouble(
                      each ->
                          each.getValue().stream()
                              .mapToDouble(climb -> climb.trace.weight())
                              .sum()))
              .getKey();
      List<Finding> findings = ask(method);
      Compilation compilation = compiled.get(method);
      for (Climb climb : Objects.requireNonNull(waiting.remove(method))) {
        double removal = findings == null ? 0 : climb.trace.removal(climb.index, findings);
        if (removal > climb.removal) {
          climb.removal = removal;
          climb.best = method;
        }
        if (findings != null && !climb.trace.matching(climb.index, findings).isEmpty()) {
          climb.explainedBy = method;
        }
        if (compilation != null && compilation.probes()) {
          climb.awaitsProbes = true;
          climb.framesLeft = Math.min(climb.framesLeft, LOOK_AHEAD);
        }
        if (removal < 1) {
          advance(climb, waiting);
        }
      }
    }
    return climbs;
  }

  private boolean isCandidate(MethodKey method) {
    return session.installer.mayRewrite(method) && !longFrames.holds(method);
  }

  private void advance(Climb climb, Map<MethodKey, List<Climb>> waiting) {
    List<Trace.Step> steps = climb.trace.steps();
    while (climb.framesLeft > 0 && ++climb.index < steps.size()) {
      MethodKey method = steps.get(climb.index).key();
      if (method != null && isCandidate(method)) {
        climb.framesLeft--;
        if (heavy.contains(method)) {
          waiting.computeIfAbsent(method, key -> new ArrayList<>()).add(climb);
          return;
        }
      }
    }
  }

  /** The innermost methods that may be rewritten in the stacks where most time is spent. */
  private List<MethodKey> hotMethods() {
    Map<MethodKey, Double> shares = new HashMap<>();
    for (Trace trace : executions) {
      trace.steps().stream()
          .map(Trace.Step::key)
          .filter(method -> method != null && isCandidate(method))
          .distinct()
          .limit(2)
          .forEach(method -> shares.merge(method, trace.weight(), Double::sum));
    }
    double least =
        Math.max(
            MIN_EXECUTION_SHARE,
            (double) MIN_SAMPLES / executions.stream().mapToInt(Trace::count).sum());
    return shares.entrySet().stream()
        .filter(each -> each.getValue() >= least)
        .sorted(Map.Entry.<MethodKey, Double>comparingByValue().reversed())
        .limit(MAX_HOT_METHODS)
        .map(Map.Entry::getKey)
        .toList();
  }

  /**
   * What the optimiser says about a method, or null if it cannot be rewritten or there is no time
   * to ask.
   */
  private @Nullable List<Finding> ask(MethodKey method) throws InterruptedException {
    if (unavailable.contains(method)) {
      return null;
    }
    Compilation compilation = compiled.get(method);
    if (compilation == null) {
      Studies.Study study = studies.of(method);
      if (study != null) {
        return study.useless() ? null : study.findings();
      }
      if (!hasTimeFor(method)) {
        return null;
      }
      compilation = compile(method);
    }
    return compilation == null ? null : compilation.findings();
  }

  private boolean hasTimeFor(MethodKey method) {
    long now = System.nanoTime();
    Installed current = session.graph.of(method);
    if (current != null && current.probes) {
      unfinished.add(method);
      return now - deadline < 0;
    }
    // With no probes out, no round has to be kept time for.
    return budget.left() > 0 && now - (hasProbed ? exploreUntil : deadline) < 0;
  }

  private @Nullable Compilation compile(MethodKey method) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    Installed current = session.graph.of(method);
    if (current != null && !current.probes) {
      renewed.add(method);
    }
    session.reanalysis.busy();
    long start = System.nanoTime();
    Compilation compilation =
        session.installer.compile(
            method,
            probing.profile(method, !outOfRounds && !outOfTime),
            lines.getOrDefault(method.owner(), 0));
    if (compilation == null) {
      unavailable.add(method);
      studies.conclude(method, List.of(), true);
      return null;
    }
    session.log.debug(
        "asked about "
            + method
            + " for "
            + (System.nanoTime() - start) / 1_000_000
            + " ms: "
            + (compilation.probes()
                ? "it needs receivers"
                : compilation.findings().stream().filter(Finding::gains).count() + " gains"));
    if (compilation.probes()) {
      hasProbed = true;
      probingCost.put(method, System.nanoTime() - start);
    } else if (!outOfTime) {
      unfinished.remove(method);
    }
    lines.put(method.owner(), compilation.nextLine());
    compiled.put(method, compilation);
    return compilation;
  }

  /** Reports why the allocations that stay do, as the outermost frame that saw them puts it. */
  private void explain(List<Climb> climbs) {
    Map<MethodKey, Set<Finding>> reasons = new HashMap<>();
    for (Climb climb : climbs) {
      MethodKey method = climb.explainedBy;
      Compilation compilation =
          method == null || climb.best != null || installed.contains(method)
              ? null
              : compiled.get(method);
      if (method != null && compilation != null) {
        reasons
            .computeIfAbsent(method, key -> new LinkedHashSet<>())
            .addAll(climb.trace.matching(climb.trace.indexOf(method), compilation.findings()));
      }
    }
    reasons.forEach(
        (method, findings) ->
            session.ledger.kept(method, List.copyOf(findings), "too few samples"));
  }
}
