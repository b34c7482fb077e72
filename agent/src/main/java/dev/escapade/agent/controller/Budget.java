package dev.escapade.agent.controller;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * The CPU time that tuning may take: a lump sum to get started with, and a small share of the time
 * that passes. It measures the thread that made it.
 */
final class Budget {
  private static final long LUMP_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final double SHARE = 0.03;

  /** Work comes in bursts, between which the JIT can finish with the new code. */
  private static final long BURST_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final LongSupplier cpu;
  private final LongSupplier wall;
  private final Ledger ledger;
  private long lastCpu;
  private long lastWall;
  private long left = LUMP_NANOS;

  Budget(LongSupplier cpu, LongSupplier wall, Ledger ledger) {
    this.cpu = cpu;
    this.wall = wall;
    this.ledger = ledger;
    this.lastCpu = cpu.getAsLong();
    this.lastWall = wall.getAsLong();
  }

  /**
   * A budget for the current thread. Where its CPU time is unknown, the time that it is awake
   * counts.
   */
  static Budget ofCurrentThread(LongSupplier awake, Ledger ledger) {
    if (ModuleLayer.boot().findModule("java.management").isPresent()) {
      java.lang.management.ThreadMXBean threads =
          java.lang.management.ManagementFactory.getThreadMXBean();
      if (threads.isCurrentThreadCpuTimeSupported() && threads.isThreadCpuTimeEnabled()) {
        ledger.spent(threads.getCurrentThreadCpuTime());
        return new Budget(threads::getCurrentThreadCpuTime, System::nanoTime, ledger);
      }
    }
    return new Budget(awake, System::nanoTime, ledger);
  }

  boolean allowsBurst() {
    return left() >= BURST_NANOS;
  }

  /** The nanoseconds that are left, which may be negative. */
  long left() {
    long nowCpu = cpu.getAsLong();
    long nowWall = wall.getAsLong();
    long spent = Math.max(0, nowCpu - lastCpu);
    ledger.spent(spent);
    left = Math.min(LUMP_NANOS, left + (long) ((double) (nowWall - lastWall) * SHARE)) - spent;
    lastCpu = nowCpu;
    lastWall = nowWall;
    return left;
  }
}
