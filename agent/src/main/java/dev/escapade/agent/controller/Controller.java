package dev.escapade.agent.controller;

import dev.escapade.agent.Engine;
import dev.escapade.agent.Log;
import dev.escapade.agent.Snapshot;
import dev.escapade.agent.Threads;
import dev.escapade.agent.options.Options;
import java.lang.instrument.Instrumentation;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Starts the engine that the options ask for.
 *
 * <p>Correctness never waits for a background thread. An event switches the affected rewrites off
 * on the thread that caused it, before it takes effect; reanalysis follows later and only restores
 * speed. Inside a transformation nothing calls application code or waits for a thread that might.
 *
 * <p>In the default mode {@link #start} only starts a thread, which loads the optimiser once the
 * application has started. This class therefore avoids lambdas.
 */
public final class Controller implements Engine, Runnable {
  private static final long QUIET_INTERVAL_MILLIS = 250;
  private static final int QUIET_CLASSES = 60;
  private static final long MIN_CPU_MILLIS = 150;
  private static final long MAX_START_UP_MILLIS = 60_000;

  private final Instrumentation instrumentation;
  private final Options options;
  private final Log log;
  private final boolean attached;
  private @Nullable Thread thread;
  private volatile boolean stopped;
  private volatile @Nullable Ledger ledger;
  private volatile @Nullable Session session;
  private volatile @Nullable Observer observer;

  private Controller(Instrumentation instrumentation, Options options, Log log, boolean attached) {
    this.instrumentation = instrumentation;
    this.options = options;
    this.log = log;
    this.attached = attached;
  }

  /** Starts an engine. A failure to start is logged and counted, not thrown. */
  public static Engine start(
      Instrumentation instrumentation, Options options, Log log, boolean attached) {
    Controller controller = new Controller(instrumentation, options, log, attached);
    if (hasSecurityManager()) {
      log.warn("a security manager is installed, so the application runs unoptimised");
      return controller;
    }
    boolean annotated =
        options.mode() == Options.Mode.ADAPTIVE && !attached && MainClass.isAnnotated();
    boolean fromTheStart =
        options.mode() != Options.Mode.ADAPTIVE
            || options.plan() != null
            || options.guards() == Options.Guards.STRICT
            || annotated;
    if (!fromTheStart || controller.open(annotated)) {
      Thread thread = Threads.daemon("controller", controller);
      controller.thread = thread;
      thread.start();
    }
    return controller;
  }

  /** Inlining would take a callee's protection domain off the stack. */
  @SuppressWarnings("removal")
  static boolean hasSecurityManager() {
    return System.getSecurityManager() != null;
  }

  private boolean open(boolean annotated) {
    Ledger fresh = new Ledger(log);
    ledger = fresh;
    try {
      if (options.mode() == Options.Mode.OBSERVE) {
        observer = Observer.open(instrumentation, options, fresh);
      } else {
        Session opened = Session.open(instrumentation, options, log, fresh);
        session = opened;
        if (annotated) {
          opened.weave();
        }
      }
      return true;
    } catch (Exception | Error e) {
      fresh.failure("the optimiser cannot start, so the application runs unoptimised", e);
      return false;
    }
  }

  /** The body of the controller's thread. */
  @Override
  public void run() {
    try {
      if (options.mode() == Options.Mode.ADAPTIVE
          && !attached
          && ModuleLayer.boot().findModule("jdk.jfr").isPresent()) {
        awaitWork();
      }
      if (ledger == null && (hasSecurityManager() || !open(false))) {
        return;
      }
      Observer watching = observer;
      Session running = session;
      if (watching != null) {
        watching.run(attached);
      } else if (running != null && !stopped) {
        running.run(attached);
      }
    } catch (InterruptedException stopped) {
      // Only stop() has a reason to interrupt this thread.
    } catch (RuntimeException | Error e) {
      Ledger known = ledger;
      if (known != null) {
        known.failure("the controller has stopped", e);
      }
    }
  }

  /**
   * Waits for the end of start-up, when few classes load, since until then the processors are the
   * application's; and for a program that computes, since one that only waits has nothing to gain.
   */
  private void awaitWork() throws InterruptedException {
    Thread.sleep(QUIET_INTERVAL_MILLIS);
    long cpu = cpuMillis();
    int before = instrumentation.getAllLoadedClasses().length;
    for (long waited = 0; waited < MAX_START_UP_MILLIS; waited += QUIET_INTERVAL_MILLIS) {
      Thread.sleep(QUIET_INTERVAL_MILLIS);
      int now = instrumentation.getAllLoadedClasses().length;
      if (now - before < QUIET_CLASSES && (cpu < 0 || cpuMillis() - cpu >= MIN_CPU_MILLIS)) {
        return;
      }
      before = now;
    }
  }

  /** The CPU time of the process, or -1 if it is unknown. */
  private static long cpuMillis() {
    Optional<Duration> time = ProcessHandle.current().info().totalCpuDuration();
    return time.isPresent() ? time.get().toMillis() : -1;
  }

  @Override
  public Snapshot snapshot() {
    Observer watching = observer;
    if (watching != null) {
      watching.catchUp();
    }
    Ledger known = ledger;
    return known == null ? Snapshot.empty() : known.snapshot();
  }

  @Override
  public void stop() {
    stopped = true;
    Session running = session;
    if (running != null) {
      running.halt("the agent was detached");
    }
    if (thread != null) {
      Service.end(thread);
    }
    running = session;
    if (running != null) {
      running.close();
    }
    Observer watching = observer;
    if (watching != null) {
      watching.close();
    }
  }
}
