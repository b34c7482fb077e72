package dev.escapade.agent.cli;

import dev.escapade.agent.Log;
import dev.escapade.agent.control.CommandException;
import dev.escapade.agent.report.Json;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Model.CommandSpec;

/** What the commands on class files print. Names from those files cannot steer the terminal. */
final class Console {
  private static final long PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(2);

  private Console() {}

  static void print(CommandSpec spec, List<String> lines) {
    PrintWriter out = spec.commandLine().getOut();
    lines.forEach(line -> out.append(Log.printable(line)).append(System.lineSeparator()));
    out.flush();
  }

  static void printJson(CommandSpec spec, Object value) {
    spec.commandLine().getOut().append(Json.write(value)).flush();
  }

  static void warn(CommandSpec spec, String message) {
    spec.commandLine().getErr().println("escapade: " + Log.printable(message));
  }

  /** Counts steps from any thread, and says so every two seconds; {@code total} may be 0. */
  static Runnable progress(CommandSpec spec, int total, String what) {
    return new Runnable() {
      private int done;
      private long last = System.nanoTime();

      @Override
      public synchronized void run() {
        done++;
        if (System.nanoTime() - last > PROGRESS_NANOS) {
          last = System.nanoTime();
          warn(spec, done + (total > 0 ? " of " + total : "") + " " + what);
        }
      }
    };
  }

  static CommandException failure(Exception cause) {
    String detail =
        cause instanceof NoSuchFileException
            ? " does not exist"
            : cause instanceof AccessDeniedException
                ? ": permission denied"
                : cause instanceof FileSystemException problem && problem.getReason() == null
                    ? " is not a folder, or is in the way"
                    : "";
    return new CommandException(cause.getMessage() + detail, cause);
  }
}
