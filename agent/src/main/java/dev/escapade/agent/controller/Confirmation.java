package dev.escapade.agent.controller;

import dev.escapade.agent.world.ClassWorld;
import dev.escapade.agent.world.Definition;
import dev.escapade.agent.world.RunningCode;
import dev.escapade.agent.world.RuntimeLoader;
import dev.escapade.analysis.world.Loader;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Rewrite;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Checks the assumptions of rewrites against the classes that the JVM really has. */
final class Confirmation {
  /** How long an application thread waits for a class's code before it runs unoptimised instead. */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private record Request(Class<?> type, CountDownLatch done) {}

  private final ClassWorld world;
  private final RunningCode runningCode;
  private final Restrictions restrictions;
  private final Queue<Request> requests = new ConcurrentLinkedQueue<>();
  private final Service reader;

  Confirmation(
      ClassWorld world, RunningCode runningCode, Restrictions restrictions, Ledger ledger) {
    this.world = world;
    this.runningCode = runningCode;
    this.restrictions = restrictions;
    this.reader = new Service("reader", ledger, this::serve);
  }

  void start() {
    reader.start();
  }

  void end() {
    reader.end();
  }

  /**
   * Checks one assumption as its guard links. The application's thread may hold locks that reading
   * a class needs, so another thread reads, and this one waits for a bounded time.
   *
   * @param found what the name really resolves to
   * @param epoch when the rewrite was compiled
   */
  boolean holdsAtLink(Assumption assumption, Class<?> found, long epoch) {
    Definition definition = world.observe(assumption.asked(), found);
    if (definition.runningFingerprint() == 0 && !reader.isCurrent()) {
      Request request = new Request(found, new CountDownLatch(1));
      requests.add(request);
      reader.wake();
      await(request.done);
    }
    return holds(assumption, definition, epoch);
  }

  private boolean holds(Assumption assumption, Definition definition, long epoch) {
    return definition.key().equals(assumption.expected())
        && definition.runningFingerprint() == assumption.fingerprint()
        && !restrictions.barredSince(assumption.expected(), epoch);
  }

  private static void await(CountDownLatch done) {
    long end = System.nanoTime() + PATIENCE_NANOS;
    boolean interrupted = false;
    while (true) {
      try {
        boolean unused = done.await(end - System.nanoTime(), TimeUnit.NANOSECONDS);
        break;
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void serve() {
    for (Request request = requests.poll(); request != null; request = requests.poll()) {
      try {
        runningCode.read(List.of(request.type));
      } finally {
        request.done.countDown();
      }
    }
  }

  /**
   * Checks a rewrite before it is installed, so that its guards link at once. What is learnt
   * corrects the world. Only for the agent's own threads: it loads classes, though it initialises
   * none.
   */
  boolean holdsNow(Rewrite rewrite, long epoch) {
    Map<Assumption, Definition> found = new HashMap<>();
    Set<Class<?>> unread = new LinkedHashSet<>();
    for (Assumption assumption : rewrite.assumptions()) {
      Class<?> type = resolve(assumption.asked(), assumption.expected().name());
      // A class that cannot load fails only the guard of the code that needs it.
      if (type != null) {
        Definition definition = world.observe(assumption.asked(), type);
        found.put(assumption, definition);
        if (definition.runningFingerprint() == 0) {
          unread.add(type);
        }
      }
    }
    runningCode.read(unread);
    return found.entrySet().stream().allMatch(each -> holds(each.getKey(), each.getValue(), epoch));
  }

  /**
   * The class that a loader resolves a name to, or null. It calls the loader if the class is not
   * loaded.
   */
  static @Nullable Class<?> resolve(Loader asked, String name) {
    ClassLoader loader = ((RuntimeLoader) asked).classLoader();
    try {
      return loader == null ? null : Class.forName(name.replace('/', '.'), false, loader);
    } catch (ClassNotFoundException | LinkageError | RuntimeException e) {
      return null;
    }
  }
}
