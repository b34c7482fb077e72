package dev.escapade.agent;

import dev.escapade.agent.control.Exchange;
import dev.escapade.agent.options.OptionException;
import dev.escapade.agent.options.Options;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The agent's life cycle: at most one {@link Activation} in a JVM at a time.
 *
 * <p>Everything that {@link #premain} reaches delays the application's start, so it avoids lambdas,
 * streams, regular expressions and every library.
 */
public final class Agent {
  private static volatile @Nullable Activation active;
  private static boolean exitHookAdded;

  private Agent() {}

  /** The launcher's entry for {@code -javaagent}. */
  public static void premain(String arguments, Instrumentation instrumentation)
      throws ReflectiveOperationException {
    startOrExplain(arguments, instrumentation, false);
  }

  /** The launcher's entry when the jar is loaded into a running JVM. */
  public static void agentmain(String arguments, Instrumentation instrumentation)
      throws ReflectiveOperationException, IOException {
    if (arguments.startsWith(Exchange.PREFIX)) {
      Path file = Path.of(arguments.substring(Exchange.PREFIX.length()));
      Exchange.answer(file, request -> Commands.answer(request, instrumentation));
    } else {
      startOrExplain(arguments, instrumentation, true);
    }
  }

  private static void startOrExplain(
      String arguments, Instrumentation instrumentation, boolean attached)
      throws ReflectiveOperationException {
    try {
      if (!start(arguments, Path.of(""), instrumentation, attached)) {
        Log.toStandardError(Log.Level.WARN)
            .warn("the agent is already running in this JVM, and keeps its first options");
      }
    } catch (OptionException e) {
      Log log = Log.toStandardError(Log.Level.WARN);
      log.error(e.getMessage());
      log.warn("the application runs unoptimised");
    }
  }

  /** Starts the agent, or returns false if it is running already. */
  static synchronized boolean start(
      String arguments, Path folder, Instrumentation instrumentation, boolean attached)
      throws OptionException, ReflectiveOperationException {
    if (active != null) {
      return false;
    }
    Options.Mode defaultMode =
        Debugger.isPresent(instrumentation) ? Options.Mode.OBSERVE : Options.Mode.ADAPTIVE;
    Options options = Options.read(arguments, System.getProperties(), folder, defaultMode);
    if (!exitHookAdded) {
      // The hook also keeps the private class loader alive from a detach to the next attach.
      Runtime.getRuntime().addShutdownHook(Threads.daemon("exit", new ExitHook()));
      exitHookAdded = true;
    }
    active = new Activation(instrumentation, options, attached);
    return true;
  }

  /** Takes the agent out, or returns false if it is not running. */
  static synchronized boolean stop() {
    Activation last = active;
    if (last == null) {
      return false;
    }
    active = null;
    last.stop();
    return true;
  }

  static @Nullable Activation active() {
    return active;
  }

  private static final class ExitHook implements Runnable {
    @Override
    public void run() {
      Activation last = active;
      if (last != null) {
        last.finish();
      }
    }
  }
}
