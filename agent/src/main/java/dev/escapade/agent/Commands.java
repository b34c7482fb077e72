package dev.escapade.agent;

import dev.escapade.agent.control.Reply;
import dev.escapade.agent.control.Request;
import dev.escapade.agent.options.OptionException;
import dev.escapade.agent.report.Report;
import dev.escapade.agent.report.StatusText;
import java.lang.instrument.Instrumentation;

/** Carries out the command line's requests inside the application's JVM. */
final class Commands {
  private Commands() {}

  static Reply answer(Request request, Instrumentation instrumentation) {
    try {
      return switch (request.action()) {
        case ATTACH -> attach(request, instrumentation);
        case STATUS, STATUS_JSON -> status(request.action() == Request.Action.STATUS_JSON);
        case DETACH ->
            new Reply(
                true,
                Agent.stop()
                    ? "Detached from " + jvm() + ". Its original bytecode is restored."
                    : "Escapade is not running in " + jvm() + "; nothing changed.");
      };
    } catch (OptionException e) {
      return new Reply(false, e.getMessage());
    } catch (ReflectiveOperationException | RuntimeException | Error e) {
      Log.toStandardError(Log.Level.ERROR).failure("a command failed", e);
      return new Reply(false, "the agent failed in " + jvm() + ": " + e);
    }
  }

  private static Reply attach(Request request, Instrumentation instrumentation)
      throws OptionException, ReflectiveOperationException {
    boolean started = Agent.start(request.options(), request.folder(), instrumentation, true);
    Activation active = Agent.active();
    if (!started || active == null) {
      return new Reply(
          true,
          "Escapade is already running in "
              + jvm()
              + "; nothing changed. To change its options, detach first.");
    }
    return new Reply(true, "Attached to " + jvm() + ", " + StatusText.setting(active.run()) + ".");
  }

  private static Reply status(boolean json) {
    Activation active = Agent.active();
    if (active == null) {
      return new Reply(false, "Escapade is not running in " + jvm() + ". Start it with 'attach'");
    }
    Report report = active.report();
    return new Reply(true, json ? report.toJson() : StatusText.of(report));
  }

  private static String jvm() {
    return "JVM " + ProcessHandle.current().pid();
  }
}
