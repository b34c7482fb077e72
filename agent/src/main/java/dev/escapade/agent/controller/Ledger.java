package dev.escapade.agent.controller;

import dev.escapade.agent.Log;
import dev.escapade.agent.Snapshot;
import dev.escapade.analysis.annotation.Check;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.Names;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Optimizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Counts and remembers what the engine does, within fixed bounds, for {@link Snapshot}s. */
final class Ledger {
  private static final int MAX_SITES = 20_000;

  /** Beyond this many sites, only methods with a gain are listed; the rest are just counted. */
  private static final int MAX_SITES_WITHOUT_GAIN = 8_000;

  private static final int MAX_EVENTS = 1_000;
  private static final int MAX_RATES = 2_000;

  /** The guards, by the names that reports use. */
  enum Guard {
    CLASS_LOADER("class-loader"),
    REFLECTION("reflection"),
    JNI("jni"),
    REDEFINITION("redefinition"),
    LINKAGE("linkage");

    final String label;

    Guard(String label) {
      this.label = label;
    }
  }

  /** An allocation site, whichever method it is compiled in. */
  record Place(String className, String method, int line, String type) {
    static Place of(Snapshot.Site site) {
      return new Place(site.className(), site.method(), site.line(), site.type());
    }
  }

  private record Rates(long before, @Nullable Long after) {}

  /** The latest entries of a list. */
  private static final class Latest<T> {
    private final Queue<T> entries = new ConcurrentLinkedQueue<>();
    private final AtomicLong added = new AtomicLong();

    void add(T entry) {
      entries.add(entry);
      if (added.incrementAndGet() > MAX_EVENTS) {
        entries.poll();
      }
    }
  }

  private final Log log;
  private final AtomicLong failures = new AtomicLong();
  private final AtomicLong refusals = new AtomicLong();
  private final AtomicLong annotationsVerified = new AtomicLong();
  private final AtomicLong annotationsIgnored = new AtomicLong();
  private final AtomicLong classes = new AtomicLong();
  private final AtomicLong methods = new AtomicLong();
  private final AtomicLong reanalyses = new AtomicLong();
  private final AtomicLong reverts = new AtomicLong();
  private final AtomicLong analysisNanos = new AtomicLong();
  private final AtomicLong cpuNanos = new AtomicLong();
  private final AtomicLong[] guardCounts = counters(Guard.values().length);
  private final AtomicLong[] unlisted = counters(Tally.values().length);
  private final AtomicInteger listed = new AtomicInteger();
  private final Map<MethodKey, List<Finding>> findings = new ConcurrentHashMap<>();
  private final Set<MethodKey> rewritten = ConcurrentHashMap.newKeySet();
  private final Map<Place, Rates> rates = new ConcurrentHashMap<>();
  private final Latest<Snapshot.Event> timeline = new Latest<>();
  private final Latest<Snapshot.GuardEvent> guardEvents = new Latest<>();
  private final Latest<Snapshot.Refused> refused = new Latest<>();
  private volatile Supplier<Optimizer.CacheUse> cacheUse = () -> new Optimizer.CacheUse(0, 0, 0);
  private double savedBytes;
  private double savedPerSecond;
  private long savedUntil = System.nanoTime();

  private enum Tally {
    REMOVED,
    PARTIAL,
    KEPT,
    LOCK_ELIDED,
    LOCK_KEPT;

    static Tally of(Snapshot.Site site) {
      if (site.subject() == Decision.Subject.LOCK) {
        return site.verdict() == Decision.Verdict.KEPT ? LOCK_KEPT : LOCK_ELIDED;
      }
      return valueOf(site.verdict().name());
    }
  }

  Ledger(Log log) {
    this.log = log;
  }

  private static AtomicLong[] counters(int count) {
    AtomicLong[] counters = new AtomicLong[count];
    Arrays.setAll(counters, i -> new AtomicLong());
    return counters;
  }

  Log log() {
    return log;
  }

  void cacheUseFrom(Supplier<Optimizer.CacheUse> source) {
    cacheUse = source;
  }

  void classesSeen(int count) {
    classes.addAndGet(count);
  }

  void analysed(long nanos) {
    methods.incrementAndGet();
    analysisNanos.addAndGet(nanos);
  }

  void spent(long nanos) {
    cpuNanos.addAndGet(nanos);
  }

  void annotation(ClassInfo type, Check check) {
    if (check instanceof Check.Rejected rejected) {
      annotationsIgnored.incrementAndGet();
      log.info("ignoring the annotation of " + Names.of(type) + ": " + rejected.reason());
    } else if (check instanceof Check.Accepted) {
      annotationsVerified.incrementAndGet();
    }
  }

  void refusal(String subject, String reason) {
    refusals.incrementAndGet();
    refused.add(new Snapshot.Refused(subject, reason));
    log.debug("left " + subject + " alone: " + reason);
  }

  void failure(String message, Throwable cause) {
    if (!isExiting()) {
      failures.incrementAndGet();
      log.failure(message, cause);
    }
  }

  void failure(MethodKey method, Throwable cause) {
    failure("cannot optimise " + method + ", which keeps its code", cause);
    event(Snapshot.Event.Kind.FAILURE, method, cause.toString());
  }

  /** Whether the JVM is shutting down, which pulls services from under the agent's own threads. */
  static boolean isExiting() {
    if (!Thread.currentThread().getName().startsWith("escapade-")) {
      return false;
    }
    try {
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (IllegalStateException exiting) {
      return true;
    } catch (SecurityException unknown) {
      return false;
    }
  }

  /** Replaces what is reported about a method's sites. */
  void findings(MethodKey method, List<Finding> found) {
    List<Finding> old = findings.remove(method);
    int size = listed.addAndGet(old == null ? 0 : -old.size());
    if (found.isEmpty()) {
      return;
    }
    if (size < (found.stream().anyMatch(Finding::gains) ? MAX_SITES : MAX_SITES_WITHOUT_GAIN)) {
      findings.put(method, found);
      listed.addAndGet(found.size());
    } else {
      found.forEach(finding -> unlisted[Tally.of(finding.site()).ordinal()].incrementAndGet());
    }
  }

  /** Reports the sites of a method that runs its original code, whatever the optimiser could do. */
  void kept(MethodKey method, List<Finding> found, String reason) {
    findings(method, found.stream().map(finding -> finding.kept(reason)).toList());
  }

  void rewritten(MethodKey method, List<Finding> found, String why) {
    findings(method, found);
    rewritten.add(method);
    event(Snapshot.Event.Kind.REWRITE, method, why);
  }

  void reverted(MethodKey method, String why) {
    if (rewritten.remove(method)) {
      kept(method, findings.getOrDefault(method, List.of()), "the rewrite was reverted: " + why);
      reverts.incrementAndGet();
      event(Snapshot.Event.Kind.REVERT, method, why);
    }
  }

  void reanalysed(MethodKey method, String why) {
    reanalyses.incrementAndGet();
    event(Snapshot.Event.Kind.REANALYSIS, method, why);
  }

  private void event(Snapshot.Event.Kind kind, MethodKey method, String detail) {
    timeline.add(new Snapshot.Event(System.currentTimeMillis(), kind, method.toString(), detail));
    if (log.isEnabled(Log.Level.INFO)) {
      log.info(kind.name().toLowerCase(Locale.ROOT) + " of " + method + ": " + detail);
    }
  }

  void guardEvent(Guard guard, String subject, int methodsAffected) {
    guardCounts[guard.ordinal()].incrementAndGet();
    guardEvents.add(
        new Snapshot.GuardEvent(
            System.currentTimeMillis(), guard.label, subject.replace('/', '.'), methodsAffected));
    if (log.isEnabled(Log.Level.INFO)) {
      log.info(
          guard.label
              + " guard: "
              + subject.replace('/', '.')
              + " affects "
              + methodsAffected
              + " methods");
    }
  }

  /** Takes the bytes per second of one sampling window. A site that is absent allocated nothing. */
  void sampled(Map<Place, Long> window) {
    rates.replaceAll((place, old) -> new Rates(old.before, window.getOrDefault(place, 0L)));
    window.forEach(
        (place, rate) -> {
          if (rates.size() < MAX_RATES) {
            rates.putIfAbsent(place, new Rates(rate, null));
          }
        });
  }

  /** Sets the rate at which the estimate of saved bytes grows from now on. */
  synchronized void saving(double bytesPerSecond) {
    saved();
    savedPerSecond = bytesPerSecond;
  }

  private synchronized long saved() {
    long now = System.nanoTime();
    savedBytes += savedPerSecond * (double) (now - savedUntil) / 1e9;
    savedUntil = now;
    return (long) savedBytes;
  }

  void drop(Set<Loader> dead) {
    rewritten.removeIf(method -> dead.contains(method.loader()));
    for (MethodKey method : findings.keySet()) {
      if (dead.contains(method.loader())) {
        findings(method, List.of());
      }
    }
  }

  Snapshot snapshot() {
    long[] tally = Arrays.stream(unlisted).mapToLong(AtomicLong::get).toArray();
    List<Snapshot.Site> sites = new ArrayList<>();
    for (List<Finding> found : findings.values()) {
      for (Finding finding : found) {
        tally[Tally.of(finding.site()).ordinal()]++;
        sites.add(withRates(finding.site()));
      }
    }
    sites.sort(
        Comparator.comparing(Snapshot.Site::compiledIn)
            .thenComparing(Snapshot.Site::className)
            .thenComparingInt(Snapshot.Site::line));
    List<String> names = rewritten.stream().map(MethodKey::toString).sorted().toList();
    Map<String, Long> byGuard = new HashMap<>();
    for (Guard guard : Guard.values()) {
      byGuard.put(guard.label, guardCounts[guard.ordinal()].get());
    }
    Optimizer.CacheUse cache = cacheUse.get();
    return new Snapshot(
        new Snapshot.Summary(
            names.size(),
            failures.get(),
            refusals.get(),
            classes.get(),
            methods.get(),
            tally[Tally.REMOVED.ordinal()],
            tally[Tally.PARTIAL.ordinal()],
            tally[Tally.KEPT.ordinal()],
            tally[Tally.LOCK_ELIDED.ordinal()],
            reanalyses.get(),
            reverts.get(),
            analysisNanos.get(),
            cpuNanos.get(),
            cache.hits(),
            cache.misses(),
            cache.size(),
            saved(),
            byGuard,
            annotationsVerified.get(),
            annotationsIgnored.get()),
        sites,
        names,
        List.copyOf(timeline.entries),
        List.copyOf(guardEvents.entries),
        List.copyOf(refused.entries));
  }

  private Snapshot.Site withRates(Snapshot.Site site) {
    Rates known = site.subject() == Decision.Subject.ALLOCATION ? rates.get(Place.of(site)) : null;
    if (known == null) {
      return site;
    }
    return new Snapshot.Site(
        site.className(),
        site.method(),
        site.line(),
        site.type(),
        site.verdict(),
        site.reason(),
        site.subject(),
        site.chain(),
        site.compiledIn(),
        known.before,
        known.after);
  }
}
