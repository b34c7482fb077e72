package dev.escapade.agent.controller;

import dev.escapade.agent.OwnCompilation;
import dev.escapade.agent.profile.FlightSampler;
import dev.escapade.agent.profile.Window;
import dev.escapade.agent.world.ClassWorld;
import dev.escapade.analysis.world.ClassKey;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The loop of the adaptive mode: sample, judge the rewrites so far, make new ones, and rest ever
 * longer.
 */
final class Tuner {
  private static final Duration SHORT_WINDOW = Duration.ofMillis(250);
  private static final Duration LONG_WINDOW = Duration.ofSeconds(4);

  /** With fewer samples than this, the next window is longer. */
  private static final int ENOUGH_SAMPLES = 400;

  private static final int MAX_STRETCH = 4;

  private static final int FEW_SAMPLES = 10;

  /**
   * A program that allocates less than this in a second has nothing to gain from allocating less.
   */
  private static final double MIN_BYTES_PER_SECOND = 256 << 10;

  /** Time for the JIT to compile new code before it is judged. */
  private static final long SETTLE_MILLIS = 400;

  /**
   * Every retransformation sets the JIT back, so changes come in bursts, with a longer rest after
   * each.
   */
  private static final long FIRST_BURST_NANOS = TimeUnit.SECONDS.toNanos(5);

  private static final long BURST_NANOS = TimeUnit.SECONDS.toNanos(8);
  private static final long MIN_TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(1_500);
  private static final int REST_PER_BURST = 3;
  private static final long FIRST_REST_MILLIS = 1_000;
  private static final long MAX_REST_MILLIS = 30_000;
  private static final int MAX_FAILURES = 5;

  private final Session session;
  private final Studies studies = new Studies();
  private final Trials trials;
  private final LongFrames longFrames;
  private final Probing probing;
  private Duration window = SHORT_WINDOW;
  private long restedNanos;
  private boolean hasChangedCode;
  private final long born = System.nanoTime();

  Tuner(Session session) {
    this.session = session;
    this.probing = new Probing(session);
    this.longFrames = new LongFrames(session.world.loader(null));
    this.trials = new Trials(session, studies, longFrames);
  }

  void run() throws InterruptedException {
    FlightSampler sampler = sampler();
    if (sampler == null) {
      return;
    }
    Budget budget = Budget.ofCurrentThread(() -> System.nanoTime() - restedNanos, session.ledger);
    // The first recording sets the JIT back, and shows objects that compiled code does not make.
    sampler.warmUp();
    OwnCompilation.limitToC1(session.instrumentation, session.log);
    session.ledger.classesSeen(loadedClasses().size());
    long rest = FIRST_REST_MILLIS;
    long length = FIRST_BURST_NANOS;
    for (int failures = 0; failures < MAX_FAILURES && !session.isHalted(); ) {
      long start = System.nanoTime();
      try {
        if (burst(sampler, budget, start + length)) {
          rest =
              Math.max(
                  FIRST_REST_MILLIS,
                  REST_PER_BURST * TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
          length = BURST_NANOS;
          hasChangedCode = true;
        }
      } catch (IOException | RuntimeException e) {
        if (session.isHalted()) {
          return;
        }
        failures++;
        session.ledger.failure("a round of tuning failed", e);
      }
      do {
        pause(Math.min(rest, MAX_REST_MILLIS));
      } while (!budget.allowsBurst());
      rest = Math.min(2 * rest, MAX_REST_MILLIS);
    }
  }

  /** Takes turns until all is settled or time is up, and returns whether any code was touched. */
  private boolean burst(FlightSampler sampler, Budget budget, long end)
      throws IOException, InterruptedException {
    long before = session.installer.retransformations();
    while (turn(sampler, budget, end)
        && end - System.nanoTime() > MIN_TURN_NANOS
        && budget.left() > 0) {
      pause(SETTLE_MILLIS);
    }
    return session.installer.retransformations() != before;
  }

  private void pause(long millis) throws InterruptedException {
    Thread.sleep(millis);
    restedNanos += TimeUnit.MILLISECONDS.toNanos(millis);
  }

  private @Nullable FlightSampler sampler() {
    String problem = "this runtime has no jdk.jfr module";
    try {
      if (ModuleLayer.boot().findModule("jdk.jfr").isPresent()) {
        return new FlightSampler(session.instrumentation);
      }
    } catch (IllegalStateException | InternalError | LinkageError e) {
      problem = "the flight recorder does not start (" + e + ")";
    }
    if (!Ledger.isExiting()) {
      session.log.warn(
          problem
              + ", so hot methods cannot be found; use mode=eager, or a plan from a runtime that has it");
    }
    return null;
  }

  /** Returns whether something has changed or is in doubt. */
  private boolean turn(FlightSampler sampler, Budget budget, long end)
      throws IOException, InterruptedException {
    Window samples = sampler.sample(window);
    restedNanos += window.toNanos();
    int count = samples.allocations().stream().mapToInt(Window.Sample::count).sum();
    // A long window must not leave its campaign without time.
    long deadline = end + window.minus(SHORT_WINDOW).toNanos();
    if (count >= FEW_SAMPLES && count < ENOUGH_SAMPLES && window.equals(SHORT_WINDOW)) {
      // Most sites of a real program are small, and a few samples would show only some of them.
      window = window.multipliedBy(Math.min(MAX_STRETCH, 1 + ENOUGH_SAMPLES / count));
      return turn(sampler, budget, end);
    }
    Function<Window.Frame, @Nullable ClassKey> classes = classesIn(samples, sampler);
    List<Trace> allocations =
        AllocationLines.align(
            Trace.of(samples.allocations(), classes, session.graph), session.world.loader(null));
    List<Trace> executions = Trace.of(samples.executions(), classes, session.graph);
    double rate = Trace.weightOf(allocations);
    session.log.debug(
        "sampled "
            + count
            + " allocations in "
            + window.toMillis()
            + " ms: "
            + (long) rate
            + " bytes per second");
    window =
        count >= ENOUGH_SAMPLES / 2
            ? SHORT_WINDOW
            : Collections.min(List.of(window.multipliedBy(2), LONG_WINDOW));

    session.ledger.sampled(rates(allocations));
    session.reanalysis.takeDoubted().forEach(studies::doubt);
    adoptPlanned();
    session.reanalysis.busy();
    longFrames.find(allocations, executions);
    Phase phase = Phase.of(System.nanoTime() - born, hasChangedCode);
    boolean doubt = trials.check(allocations, phase);
    Ascent ascent =
        new Ascent(
            session, longFrames, rate < MIN_BYTES_PER_SECOND ? List.of() : allocations, phase);
    boolean changed =
        new Campaign(session, studies, trials, probing, budget, ascent, executions).run(deadline);
    if (!session.isHalted()) {
      session.plan.save(session.graph.all());
    }
    return changed || doubt;
  }

  /** Rewrites from the plan count as studied. */
  private void adoptPlanned() {
    for (Installed installed : session.graph.all()) {
      if (!studies.knows(installed.method)) {
        studies.conclude(installed.method, installed.findings, installed.profile.focus());
      }
    }
  }

  private static Map<Ledger.Place, Long> rates(List<Trace> allocations) {
    Map<Ledger.Place, Long> rates = new HashMap<>();
    for (Trace trace : allocations) {
      // A box is reported at the call that makes it.
      boolean box =
          trace.steps().size() > 1
              && trace.place().method().equals("valueOf")
              && trace.place().className().equals(trace.type())
              && trace.type().startsWith("java.lang.");
      rates.merge(trace.place(box ? 1 : 0), (long) trace.weight(), Long::sum);
    }
    return rates;
  }

  private List<Class<?>> loadedClasses() {
    List<Class<?>> classes = new ArrayList<>();
    for (Class<?> type : session.instrumentation.getAllLoadedClasses()) {
      if (!type.isArray()
          && !type.isHidden()
          && ClassWorld.isApplication(type.getModule(), type.getClassLoader())) {
        classes.add(type);
      }
    }
    return classes;
  }

  /** Finds the application's classes that a window's frames name. */
  private Function<Window.Frame, @Nullable ClassKey> classesIn(
      Window samples, FlightSampler sampler) {
    Map<String, Set<Long>> ids = new HashMap<>();
    Stream.concat(samples.allocations().stream(), samples.executions().stream())
        .flatMap(sample -> sample.frames().stream())
        .forEach(
            frame ->
                ids.computeIfAbsent(frame.className(), key -> new HashSet<>())
                    .add(frame.classId()));
    Map<String, List<Class<?>>> named = new HashMap<>();
    for (Class<?> type : loadedClasses()) {
      if (ids.containsKey(type.getName())) {
        named.computeIfAbsent(type.getName(), key -> new ArrayList<>()).add(type);
      }
    }
    Map<Long, ClassKey> keys = new HashMap<>();
    named.forEach(
        (name, types) -> {
          for (long id : Objects.requireNonNull(ids.get(name))) {
            Class<?> type =
                types.stream()
                    .filter(each -> types.size() == 1 || sampler.isClass(id, each))
                    .findFirst()
                    .orElse(types.get(0));
            keys.put(id, session.world.admit(type).key());
          }
        });
    return frame -> keys.get(frame.classId());
  }
}
