package dev.escapade.agent;

import dev.escapade.agent.controller.Controller;
import dev.escapade.agent.metrics.Monitor;
import dev.escapade.agent.options.Options;
import dev.escapade.agent.report.AtomicFile;
import dev.escapade.agent.report.Dashboard;
import dev.escapade.agent.report.Report;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The engine and its reporting, from a start or attach to the exit or detach. */
final class Activation {
  private final Options options;
  private final Log log;
  private final Engine engine;
  private final boolean attached;
  private final @Nullable Monitor monitor;
  private final long startMillis = System.currentTimeMillis();

  Activation(Instrumentation instrumentation, Options options, boolean attached) {
    this.options = options;
    this.attached = attached;
    this.log = Log.toStandardError(options.log());
    log.info("starting in mode " + options.mode().name().toLowerCase(Locale.ROOT));
    this.engine = Controller.start(instrumentation, options, log, attached);
    boolean watched = options.metrics() != null || options.jmx() || options.reportsHtml();
    this.monitor = watched ? startMonitor() : null;
  }

  private Monitor startMonitor() {
    return Monitor.start(options, log, this::report);
  }

  Report.Run run() {
    return Report.Run.ofThisJvm(
        options.mode(), attached, startMillis, monitor == null ? null : monitor.dashboard());
  }

  Report report() {
    return Report.of(engine.snapshot(), run(), monitor == null ? List.of() : monitor.allocation());
  }

  /** Reports, and then takes every rewrite out. */
  void stop() {
    try {
      finish();
    } finally {
      engine.stop();
    }
  }

  /** Ends the reporting. The JVM is slow to exit while a thread waits for connections. */
  void finish() {
    if (monitor != null) {
      monitor.stop();
    }
    writeReport();
  }

  private void writeReport() {
    Path file = options.report();
    if (file == null) {
      return;
    }
    try {
      AtomicFile.write(file, options.reportsHtml() ? Dashboard.saved(report()) : report().toJson());
    } catch (IOException e) {
      log.error("cannot write the report " + file + ": " + e);
    } catch (RuntimeException | Error e) {
      log.failure("cannot write the report " + file, e);
    }
  }
}
