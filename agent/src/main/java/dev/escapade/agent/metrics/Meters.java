package dev.escapade.agent.metrics;

import dev.escapade.agent.Build;
import dev.escapade.agent.Snapshot.Summary;
import dev.escapade.agent.report.Report;
import io.micrometer.common.util.internal.logging.InternalLogger;
import io.micrometer.common.util.internal.logging.InternalLoggerFactory;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Tag;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.reflect.Proxy;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** The Micrometer registry. No label holds a name from the application. */
final class Meters {
  static {
    InternalLoggerFactory.setDefaultFactory(new SilentLoggers());
  }

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Supplier<Report> reports;
  private final Set<String> guards = new HashSet<>();
  private Summary summary;

  /** A meter's value and what it means. */
  record Reading(double value, String description) {}

  Meters(Supplier<Report> reports, JvmLoad load) {
    this.reports = reports;
    Report first = reports.get();
    this.summary = first.summary();
    String mode = first.run().mode().name().toLowerCase(Locale.ROOT);
    String sites = "Allocation sites by verdict";
    String lookups = "Lookups in the analysis caches";

    gauge("info", "The agent's version and mode", s -> 1, "version", Build.version(), "mode", mode);
    gauge("methods.rewritten", "Methods that run rewritten code", Summary::methodsRewritten);
    gauge("sites", sites, Summary::sitesRemoved, "verdict", "removed");
    gauge("sites", sites, Summary::sitesPartial, "verdict", "partial");
    gauge("sites", sites, Summary::sitesKept, "verdict", "kept");
    gauge("locks.elided", "Lock sites removed from running code", Summary::locksElided);
    gauge("cache.entries", "Entries in the analysis caches", Summary::cacheEntries);
    gauge(
        "jvm.allocation.bytes.per.second",
        "The whole JVM's latest allocation rate",
        s -> load.bytesPerSecond());
    counter("methods.analysed", "Methods analysed", Summary::methodsAnalysed);
    counter("refusals", "Methods left alone for a stated reason", Summary::refusals);
    String annotations = "Annotated classes, by the result of their check";
    counter("annotations", annotations, Summary::annotationsVerified, "result", "verified");
    counter("annotations", annotations, Summary::annotationsIgnored, "result", "ignored");
    counter("reanalyses", "Methods analysed again after a change", Summary::reanalyses);
    counter("reverts", "Rewrites taken back", Summary::reverts);
    counter("failures", "Internal errors of the agent", Summary::failures);
    counter("analysis.seconds", "Time spent analysing and rewriting", s -> s.analysisNanos() / 1e9);
    counter("cpu.seconds", "CPU time of the optimiser", s -> s.cpuNanos() / 1e9);
    counter("cache.requests", lookups, Summary::cacheHits, "result", "hit");
    counter("cache.requests", lookups, Summary::cacheMisses, "result", "miss");
    counter(
        "estimated.saved.bytes",
        "An estimate, from samples, of the bytes not allocated",
        Summary::bytesSavedEstimate);
    counter("jvm.allocated.bytes", "Bytes allocated by the whole JVM", s -> load.allocatedBytes());
    counter("jvm.gc.seconds", "Time that the JVM paused to collect garbage", s -> load.gcSeconds());
  }

  /** In the text format of Prometheus. */
  synchronized String scrape() {
    refresh();
    return registry.scrape();
  }

  /** By Micrometer name, followed by the label's value, as in {@code escapade.sites.kept}. */
  synchronized Map<String, Reading> read() {
    refresh();
    Map<String, Reading> readings = new TreeMap<>();
    for (Meter meter : registry.getMeters()) {
      StringBuilder name = new StringBuilder(meter.getId().getName());
      for (Tag tag : meter.getId().getTags()) {
        name.append('.').append(tag.getValue());
      }
      double value = meter.measure().iterator().next().getValue();
      readings.put(
          name.toString(), new Reading(value, String.valueOf(meter.getId().getDescription())));
    }
    return readings;
  }

  private void refresh() {
    summary = reports.get().summary();
    for (String guard : summary.guardEvents().keySet()) {
      if (guards.add(guard)) {
        counter(
            "guard.events",
            "Changes in the JVM that a guard reported",
            s -> s.guardEvents().getOrDefault(guard, 0L),
            "guard",
            guard);
      }
    }
  }

  private void gauge(
      String name, String description, ToDoubleFunction<Summary> value, String... tags) {
    Gauge.builder("escapade." + name, this, meters -> value.applyAsDouble(meters.summary))
        .description(description)
        .tags(tags)
        .register(registry);
  }

  private void counter(
      String name, String description, ToDoubleFunction<Summary> value, String... tags) {
    FunctionCounter.builder("escapade." + name, this, meters -> value.applyAsDouble(meters.summary))
        .description(description)
        .tags(tags)
        .register(registry);
  }

  /** Keeps Micrometer from starting java.util.logging, which belongs to the application. */
  private static final class SilentLoggers extends InternalLoggerFactory {
    @Override
    protected InternalLogger newInstance(String name) {
      return (InternalLogger)
          Proxy.newProxyInstance(
              InternalLogger.class.getClassLoader(),
              new Class<?>[] {InternalLogger.class},
              (proxy, method, arguments) -> method.getReturnType() == boolean.class ? false : name);
    }
  }
}
