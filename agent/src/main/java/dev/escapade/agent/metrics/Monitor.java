package dev.escapade.agent.metrics;

import dev.escapade.agent.Log;
import dev.escapade.agent.Threads;
import dev.escapade.agent.metrics.HttpServer.Route;
import dev.escapade.agent.options.Options;
import dev.escapade.agent.report.Dashboard;
import dev.escapade.agent.report.Report;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Samples the JVM in the background, and publishes what the options ask for. */
public final class Monitor {
  private static final long PERIOD_MILLIS = 500;
  private static final long STOP_MILLIS = 2000;

  private final Log log;
  private final Supplier<Report> reports;
  private final boolean jmx;
  private final JvmLoad load = new JvmLoad();
  private final CountDownLatch stopping = new CountDownLatch(1);
  private final Thread thread = Threads.daemon("monitor", this::run);
  private volatile @Nullable HttpServer server;
  private @Nullable Meters meters;

  private Monitor(Log log, Supplier<Report> reports, boolean jmx) {
    this.log = log;
    this.reports = reports;
    this.jmx = jmx;
  }

  public static Monitor start(Options options, Log log, Supplier<Report> reports) {
    Monitor monitor = new Monitor(log, reports, options.jmx());
    Options.Address address = options.metrics();
    if (address != null) {
      monitor.serve(address);
    }
    monitor.thread.start();
    return monitor;
  }

  /** The address of the dashboard, if it is being served. */
  public @Nullable String dashboard() {
    HttpServer running = server;
    return running == null ? null : running.url();
  }

  public List<Report.Sample> allocation() {
    return load.history();
  }

  public void stop() {
    HttpServer running = server;
    server = null;
    stopping.countDown();
    try {
      if (running != null) {
        running.stop();
      }
      thread.join(STOP_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void serve(Options.Address address) {
    Map<String, Route> routes =
        Map.of(
            "/", new Route("text/html", true, () -> Dashboard.live(reports.get())),
            "/report.json", new Route("application/json", true, () -> reports.get().toJson()),
            "/metrics", new Route("text/plain; version=0.0.4", false, () -> meters().scrape()));
    try {
      server = HttpServer.start(address, routes, log);
      log.info("serving the dashboard and /metrics at " + dashboard());
    } catch (IOException | SecurityException e) {
      String host = address.host() == null ? "" : address.host() + ":";
      log.warn(
          "cannot serve metrics="
              + host
              + address.port()
              + " ("
              + e.getMessage()
              + "); going on without them");
    }
  }

  /** Micrometer loads with the first reader. */
  private synchronized Meters meters() {
    if (meters == null) {
      meters = new Meters(reports, load);
    }
    return meters;
  }

  private void run() {
    if (ModuleLayer.boot().findModule("jdk.management").isEmpty()) {
      log.warn(
          "this runtime has no jdk.management module, so there is no allocation rate, GC time or JMX");
      return;
    }
    try (MetricsBean.Registration bean =
        jmx ? new MetricsBean.Registration(this::meters, log) : null) {
      // The first wait also lets the application set up logging and management before we use them.
      while (!stopping.await(PERIOD_MILLIS, TimeUnit.MILLISECONDS)) {
        load.sample();
        if (bean != null) {
          bean.offer();
        }
      }
    } catch (InterruptedException e) {
      log.info("sampling the JVM was interrupted");
    } catch (RuntimeException | Error e) {
      log.failure("sampling the JVM has stopped", e);
    }
  }
}
