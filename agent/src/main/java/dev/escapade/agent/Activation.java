package dev.escapade.agent;

import dev.escapade.agent.options.Options;
import dev.escapade.agent.report.AtomicFile;
import dev.escapade.agent.report.Report;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** The engine and its reporting, from a start or attach to the exit or detach. */
final class Activation {
  private final Options options;
  private final Log log;
  private final Engine engine;
  private final boolean attached;
  private final long startMillis = System.currentTimeMillis();

  Activation(Instrumentation instrumentation, Options options, boolean attached) {
    this.options = options;
    this.attached = attached;
    this.log = Log.toStandardError(options.log());
    log.info("starting in mode " + options.mode().name().toLowerCase(Locale.ROOT));
    this.engine = Idle.start(instrumentation);
  }

  Report report() {
    Report.Run run = Report.Run.ofThisJvm(options.mode(), attached, startMillis, null);
    return Report.of(engine.snapshot(), run, List.of());
  }

  void writeReport() {
    Path file = options.report();
    if (file == null) {
      return;
    }
    try {
      AtomicFile.write(file, report().toJson());
    } catch (IOException e) {
      log.error("cannot write the report " + file + ": " + e);
    } catch (RuntimeException | Error e) {
      log.failure("cannot write the report " + file, e);
    }
  }

  private static final class Idle implements Engine {
    static Engine start(@SuppressWarnings("unused") Instrumentation instrumentation) {
      return new Idle();
    }

    @Override
    public Snapshot snapshot() {
      return Snapshot.empty();
    }

    @Override
    public void stop() {}
  }
}
