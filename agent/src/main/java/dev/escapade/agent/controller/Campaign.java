package dev.escapade.agent.controller;

import dev.escapade.analysis.world.ClassKey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Turns one window of samples into rewrites.
 *
 * <p>In each round the samples make an {@link Ascent}, and the optimiser is asked about the frames
 * on their way. Where it needs receivers, its probes run briefly in all such methods at once, and
 * the ascent is repeated.
 */
final class Campaign {
  private static final int MAX_ROUNDS = 10;
  private static final int MAX_ROUNDS_OF_METHOD = 8;
  private static final int MAX_HOT_METHODS = 4;

  /** More methods than this are not probed at once, so that those begun are finished. */
  private static final int MAX_PROBED = 8;

  /** A method that shows too little promise after this many rounds is given up. */
  private static final int ROUNDS_OF_GRACE = 3;

  /** A rewrite must remove this share of the bytes to be worth the JIT's time. */
  private static final double MIN_GAIN = 0.01;

  private static final double MIN_EXECUTION_SHARE = 0.1;

  /**
   * The part of its time in which a campaign takes on new methods; each may need several rounds.
   */
  private static final double EXPLORATION = 0.4;

  /** A method that has been probed has had its setback, so it is finished even a little late. */
  private static final long OVERTIME_NANOS = TimeUnit.MILLISECONDS.toNanos(700);

  /** A method that promises this share of the bytes is finished however long that takes. */
  private static final double WORTH_DELAY = 0.15;

  private final Session session;
  private final Studies studies;
  private final Budget budget;
  private final Trials trials;
  private final List<Trace> allocations;
  private final List<Trace> executions;
  private final Ascent ascent;
  private final Probing probing;
  private final Map<MethodKey, Compilation> compiled = new LinkedHashMap<>();
  private final Set<MethodKey> unavailable = new HashSet<>();
  private final Set<MethodKey> installed = new HashSet<>();
  private final Set<MethodKey> renewed = new HashSet<>();
  private final Map<ClassKey, Integer> lines = new HashMap<>();
  private final Map<MethodKey, Long> probingCost = new HashMap<>();
  private final Map<MethodKey, Integer> rounds = new HashMap<>();

  /** The time that a method's last round is likely to take, where that must fit into the burst. */
  private final Map<MethodKey, Long> lastRound = new HashMap<>();

  private final Set<MethodKey> unfinished = new HashSet<>();

  /** The rewrites that work, and are compiled again only to remove more. */
  private final Map<MethodKey, Installed> extended = new HashMap<>();

  private long deadline;
  private long exploreUntil;
  private boolean outOfRounds;
  private boolean outOfTime;
  private boolean hasProbed;

  Campaign(
      Session session,
      Studies studies,
      Trials trials,
      Probing probing,
      Budget budget,
      Ascent ascent,
      List<Trace> executions) {
    this.session = session;
    this.studies = studies;
    this.trials = trials;
    this.budget = budget;
    this.ascent = ascent;
    this.allocations = ascent.traces();
    this.executions = executions;
    this.probing = probing;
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
        // Another round of probes needs a last one after it. But the first round ran before the JIT
        // had
        // compiled the optimiser.
        long needed =
            probingCost.values().stream().mapToLong(Long::longValue).sum() * (round == 2 ? 1 : 2);
        probingCost.clear();
        outOfRounds = round >= MAX_ROUNDS;
        outOfTime = round > 1 && (deadline - System.nanoTime() < needed || budget.left() <= 0);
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
            studies.conclude(method, compilation.findings(), compilation.profile().focus());
          }
        });
    // A later campaign goes on where this one was cut short.
    for (MethodKey method : unfinished) {
      if (installed.contains(method)) {
        studies.postpone(method);
      } else {
        studies.doubt(method);
      }
    }
    probing.keepOnly(unfinished);
    return !installed.isEmpty();
  }

  /** Returns whether another round is needed. */
  private boolean round() throws InterruptedException {

    ascent.run(this::answer);
    Map<MethodKey, List<Trace>> chosen = choose();
    for (MethodKey method : chosen.keySet()) {
      if (!compiled.containsKey(method)
          && (renewed.contains(method) || session.graph.of(method) == null)) {
        compile(method);
      }
    }
    List<Compilation> probes = compiled.values().stream().filter(Compilation::probes).toList();
    List<Compilation> batch = new ArrayList<>();
    compiled.forEach(
        (method, compilation) -> {
          List<Trace> targets = chosen.get(method);
          if (!compilation.probes()
              && targets != null
              && installed.add(method)
              && !isAsInstalled(method)) {
            batch.add(compilation);
            trials.begin(method, targets, allocations);
            session.log.debug(
                "chose "
                    + method
                    + " for "
                    + Math.round(100 * ascent.share(targets))
                    + "% of the bytes");
          }
        });
    if (probes.isEmpty()) {
      probing.removeAllBut(installed);
      explain();
    }
    install(batch, probes);
    lines.clear();
    return !probes.isEmpty();
  }

  /** The methods to rewrite, each with the samples that it is rewritten for. */
  private Map<MethodKey, List<Trace>> choose() throws InterruptedException {
    Map<MethodKey, List<Trace>> chosen = ascent.removals();
    // What a renewed method removes already is not in the samples.
    Set<MethodKey> needed = new LinkedHashSet<>(renewed);

    for (MethodKey method : hotMethods()) {
      List<Finding> findings = ask(method);
      if (findings != null && findings.stream().anyMatch(Finding::elidesLock)) {
        needed.add(method);
      }
    }
    chosen
        .entrySet()
        .removeIf(
            each -> !needed.contains(each.getKey()) && ascent.share(each.getValue()) < MIN_GAIN);
    needed.forEach(method -> chosen.putIfAbsent(method, List.of()));
    return chosen;
  }

  /** Whether a method has been compiled again, to no other effect than the code that it runs. */
  private boolean isAsInstalled(MethodKey method) {
    Installed current = session.graph.of(method);
    Compilation compilation = compiled.get(method);
    return current != null
        && compilation != null
        && !current.probes
        && !compilation.probes()
        && removed(current.findings).equals(removed(compilation.findings()))
        && compilation.profile().agreesWith(current.profile);
  }

  private static Set<Ledger.Place> removed(List<Finding> findings) {
    return findings.stream()
        .filter(Finding::gains)
        .map(Finding::site)
        .map(site -> new Ledger.Place(site.className(), site.method(), site.line(), site.type()))
        .collect(Collectors.toSet());
  }

  /** Installs code, and hears its probes. Those of a method that another has inlined go first. */
  private void install(List<Compilation> finals, List<Compilation> probes)
      throws InterruptedException {
    List<Compilation> inner =
        probes.stream()
            .filter(
                each ->
                    probes.stream()
                        .noneMatch(
                            other -> each.inlines(other.method()) && !other.inlines(each.method())))
            .toList();
    List<Compilation> now = inner.isEmpty() ? probes : inner;
    List<Compilation> later =
        probes.stream()
            .filter(each -> now.stream().noneMatch(other -> other.method().equals(each.method())))
            .toList();
    later.forEach(each -> probing.interrupt(each.method()));
    List<Compilation> batch = new ArrayList<>(finals);
    batch.addAll(now);
    batch.sort(Comparator.comparingInt(Compilation::firstLine));
    session.installer.apply(batch, "samples showed it to be hot");
    if (!now.isEmpty()) {
      listen(now.stream().map(Compilation::method).toList());
    }
    if (!later.isEmpty()) {
      install(List.of(), later);
    }
  }

  private void listen(List<MethodKey> methods) throws InterruptedException {
    session.log.debug("probing " + methods.size() + " methods");
    for (MethodKey silent : probing.listen(methods)) {
      if (!renewed.contains(silent)) {
        unavailable.add(silent);
        studies.dismiss(silent);
      }
    }
    methods.forEach(compiled::remove);
    probing.removeUncompilable();
  }

  private Ascent.Answer answer(MethodKey method, boolean heavy) throws InterruptedException {

    List<Finding> findings =
        heavy
                || session.graph.of(method) != null
                || compiled.containsKey(method)
                || probing.isUnderWay(method)
            ? ask(method)
            : null;
    Compilation compilation = compiled.get(method);
    return new Ascent.Answer(
        Objects.requireNonNullElse(findings, List.of()),
        compilation != null && compilation.probes());
  }

  /** The innermost methods that may be rewritten in the stacks where most time is spent. */
  private List<MethodKey> hotMethods() {
    Map<MethodKey, Double> shares = new HashMap<>();
    for (Trace trace : executions) {
      trace.steps().stream()
          .map(Trace.Step::key)
          .filter(method -> method != null && ascent.isCandidate(method))
          .distinct()
          .limit(2)
          .forEach(method -> shares.merge(method, trace.weight(), Double::sum));
    }
    double least =
        Math.max(
            MIN_EXECUTION_SHARE,
            (double) Ascent.MIN_SAMPLES / executions.stream().mapToInt(Trace::count).sum());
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
    if (compilation != null
        && !compilation.probes()
        && ascent.isNews(method, compilation.profile().focus())
        && hasTimeFor(method)) {
      // Samples have come up from a frame that has finished probing.
      installed.remove(method);
      compilation = compile(method);
    } else if (compilation == null) {
      Studies.Study study = studies.of(method);

      if (study != null && (study.useless() || !ascent.isNews(method, study.focus()))) {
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
    if (probing.isUnderWay(method)) {
      unfinished.add(method);
      return now + lastRound.getOrDefault(method, 0L) - deadline < OVERTIME_NANOS;
    }
    // With no probes out, no round has to be kept time for.
    return budget.left() > 0
        && probingCost.size() < MAX_PROBED
        && now - (hasProbed ? exploreUntil : deadline) < 0;
  }

  private @Nullable Compilation compile(MethodKey method) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    Installed current = session.graph.of(method);
    if (current != null && !current.probes) {
      renewed.add(method);
      if (studies.of(method) != null) {
        probing.recall(current);
        extended.put(method, current);
      }
    }
    session.reanalysis.busy();
    int round = rounds.merge(method, 1, Integer::sum);
    long start = System.nanoTime();
    Compilation compilation =
        session.installer.compile(
            method,
            probing.profile(
                method,
                ascent.focus(method, studies.focusOf(method)),
                !outOfRounds && !outOfTime && round <= MAX_ROUNDS_OF_METHOD),
            lines.getOrDefault(method.owner(), 0));
    Installed earlier = extended.get(method);
    if (compilation != null
        && earlier != null
        && !compilation.probes()
        && !removed(compilation.findings()).containsAll(removed(earlier.findings))) {
      // Reaching for more has cost some of what it had.
      compilation =
          session.installer.compile(
              method, earlier.profile.withoutProbing(), compilation.firstLine());
    }
    if (compilation == null) {
      unavailable.add(method);
      studies.dismiss(method);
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
    if (compilation.probes()
        && round >= ROUNDS_OF_GRACE
        && !renewed.contains(method)
        && !ascent.promises(method, compilation.findings())) {
      unavailable.add(method);
      unfinished.remove(method);
      studies.conclude(
          method,
          compilation.findings().stream().map(finding -> finding.kept("too few samples")).toList(),
          compilation.profile().focus());
      session.ledger.kept(method, compilation.findings(), "too few samples");
      probing.interrupt(method);
      return null;
    } else if (compilation.probes()) {
      hasProbed = true;
      long cost = System.nanoTime() - start;
      probingCost.put(method, cost);
      boolean worthDelay =
          ascent.dominates(method) || ascent.removes(method, compilation.findings(), WORTH_DELAY);
      lastRound.put(method, worthDelay ? 0 : 2 * cost);
    } else if (!outOfTime) {
      unfinished.remove(method);
    }
    lines.put(method.owner(), compilation.nextLine());
    compiled.put(method, compilation);
    return compilation;
  }

  /** Reports why the allocations that stay do, as the outermost frame that saw them puts it. */
  private void explain() {
    Map<MethodKey, Set<Finding>> reasons = new HashMap<>();
    for (Climb climb : ascent.climbs()) {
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
