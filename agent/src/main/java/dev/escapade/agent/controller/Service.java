package dev.escapade.agent.controller;

import dev.escapade.agent.Threads;
import java.util.concurrent.TimeUnit;

/** A background thread that works whenever it is woken, and at least once a second. */
final class Service {
  private static final long PATIENCE_MILLIS = 30_000;

  /** One turn of work. */
  interface Work {
    void run() throws InterruptedException;
  }

  private final Thread thread;
  private volatile boolean ended;

  Service(String name, Ledger ledger, Work work) {
    thread =
        Threads.daemon(
            name,
            () -> {
              while (!ended) {
                java.util.concurrent.locks.LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
                try {
                  Thread.interrupted();
                  work.run();
                } catch (InterruptedException e) {
                  // The loop's condition tells an end from an application that interrupts every
                  // thread.
                } catch (RuntimeException | Error e) {
                  ledger.failure("background work failed", e);
                }
              }
            });
  }

  void start() {
    thread.start();
  }

  /** Takes no lock, so it may be called from anywhere. */
  void wake() {
    java.util.concurrent.locks.LockSupport.unpark(thread);
  }

  boolean isCurrent() {
    return Thread.currentThread().equals(thread);
  }

  void end() {
    ended = true;
    end(thread);
  }

  /** Interrupts a thread until it ends, since library code may swallow an interrupt. */
  static void end(Thread thread) {
    try {
      for (long waited = 0; thread.isAlive() && waited < PATIENCE_MILLIS; waited += 100) {
        thread.interrupt();
        thread.join(100);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
