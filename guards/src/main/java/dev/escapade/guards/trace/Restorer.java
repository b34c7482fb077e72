package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Bridge;
import dev.escapade.guards.jdk.Hook;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.guards.jdk.Weaver;
import java.lang.StackWalker.StackFrame;
import java.lang.instrument.Instrumentation;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Weaves the trace hooks and stands behind them. A JVM has one. */
final class Restorer {
  private static final long WEAVING_SECONDS = 20;

  private final BiConsumer<String, Throwable> failed;
  private final Histories histories = new Histories();
  private final Unread unread = new Unread(histories);
  private final ElementTraces elements = new ElementTraces(histories);
  private final AtomicBoolean hasFailed = new AtomicBoolean();
  private final AtomicReference<@Nullable FutureTask<Boolean>> weaving = new AtomicReference<>();
  private volatile boolean timedOut;

  Restorer(BiConsumer<String, Throwable> failed) {
    this.failed = failed;
  }

  Histories histories() {
    return histories;
  }

  void beforeRetransform(Class<?> type, byte[] classFile) {
    History history = histories.of(Internals.loaderOf(type), type.getName());
    history.beforeRetransform(classFile);
    if (history.isTracked()) {
      unread.readAll(type);
    }
  }

  /** Restores a throwable's trace whether or not the hooks are woven. */
  StackTraceElement[] restore(Throwable throwable) {
    StackTraceElement[] trace = throwable.getStackTrace();
    if (weaving.get() != null) {
      return trace;
    }
    Backtrace frames = new Backtrace(throwable);
    for (int i = 0; i < trace.length; i++) {
      Class<?> type = frames.advance();
      if (type == null || !type.getName().equals(trace[i].getClassName())) {
        return throwable.getStackTrace();
      }
      trace[i] = Elements.at(trace[i], type, trace[i].getFileName(), trace[i].getLineNumber());
    }
    return Arrays.stream(elements.restore(trace, throwable))
        .map(Elements::format)
        .toArray(StackTraceElement[]::new);
  }

  /**
   * Returns once the hooks are woven. The JVM does not call a transformer on a thread that is
   * inside one, so such a thread has another do the work.
   */
  void weave(Instrumentation instrumentation, boolean elsewhere) {
    if (weaving.get() == null) {
      FutureTask<Boolean> task = new FutureTask<>(() -> install(instrumentation), true);
      if (weaving.compareAndSet(null, task)) {
        start(task, elsewhere);
      }
    }
    await(Objects.requireNonNull(weaving.get()));
  }

  private static void start(FutureTask<Boolean> task, boolean elsewhere) {
    if (elsewhere) {
      Thread thread = new Thread(null, task, "escapade-weaver", 0, false);
      thread.setDaemon(true);
      thread.start();
    } else {
      task.run();
    }
  }

  private void await(FutureTask<Boolean> task) {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          task.get(timedOut ? 0 : WEAVING_SECONDS, TimeUnit.SECONDS);
          return;
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (ExecutionException e) {
          throw new IllegalStateException(
              "stack traces cannot be restored on this JVM", e.getCause());
        } catch (TimeoutException e) {
          timedOut = true;
          throw new IllegalStateException(
              "the trace hooks were not woven within " + WEAVING_SECONDS + " seconds", e);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @SuppressWarnings("unchecked")
  private void install(Instrumentation instrumentation) {
    Walks walks = new Walks(histories, this::fail);
    rehearse(walks);
    handle(Hook.ELEMENTS, (raw, source) -> elements.restore((StackTraceElement[]) raw, source));
    handle(
        Hook.FILLED,
        (throwable, unused) -> {
          unread.filled((Throwable) throwable);
          return throwable;
        });
    handle(Hook.DUMP, (dump, unused) -> dump((StackTraceElement[][]) dump));
    handle(
        Hook.WALK,
        (function, walker) ->
            walks.wrap(
                (Function<Stream<StackFrame>, ?>) function,
                (StackWalker) Objects.requireNonNull(walker)));
    handle(Hook.WALKER, (walker, unused) -> walks.withMethods((StackWalker) walker));
    handle(Hook.CALLER, (type, unused) -> walks.caller((Class<?>) type));
    handle(
        Hook.THREADS,
        (infos, depth) -> {
          if (depth instanceof Integer max && max >= 0) {
            ThreadInfos.restore(infos, max, elements);
          }
          return infos;
        });
    new Weaver(TracePatches.all(), this::beforeRetransform, failed).start(instrumentation);
  }

  /**
   * Runs the handlers once. Loading a class makes throwables and linking may walk the stack, so a
   * hook that had to do either would call itself.
   */
  private void rehearse(Walks walks) {
    Throwable sample = new Throwable();
    if (new Backtrace(sample).advance() != Restorer.class) {
      throw new IllegalStateException("this JVM records stack traces in an unknown layout");
    }
    histories.of(null, Thread.class.getName());
    unread.filled(sample);
    unread.track(sample);
    Unread.read(sample);
    elements.restore(
        new StackTraceElement[] {Elements.of(Restorer.class, "rehearse", null, 1)}, sample);
    StackWalker walker = StackWalker.getInstance();
    Objects.requireNonNull(walks.withMethods(walker).walk(walks.wrap(Stream::findFirst, walker)));
  }

  private Object dump(StackTraceElement[][] traces) {
    for (int i = 0; i < traces.length; i++) {
      if (traces[i] != null) {
        traces[i] = elements.restore(traces[i], null);
      }
    }
    return traces;
  }

  /** Sets a handler whose failure leaves the JDK's own result in place. */
  private void handle(Hook hook, BiFunction<Object, @Nullable Object, Object> handler) {
    Bridge.set(
        hook,
        (first, second) -> {
          try {
            return first == null ? null : handler.apply(first, second);
          } catch (StackOverflowError | OutOfMemoryError e) {
            return first;
          } catch (RuntimeException | LinkageError e) {
            fail("restoring a stack trace", e);
            return first;
          }
        });
  }

  /** Reports the first failure only: logging one reads a trace, and so may fail again. */
  private void fail(String what, Throwable cause) {
    if (hasFailed.compareAndSet(false, true)) {
      failed.accept(what, cause);
    }
  }
}
