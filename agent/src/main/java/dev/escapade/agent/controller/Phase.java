package dev.escapade.agent.controller;

import java.util.concurrent.TimeUnit;

/**
 * How much a change must promise. Every burst sets the JIT back for seconds, which a small gain
 * repays only in a program that runs long.
 */
enum Phase {
  /** No code has been changed yet. */
  FIRST(0.055),
  /** The program is young, and has had its setback. */
  RESTRAINED(0.4),
  MATURE(0.015);

  static final long YOUTH_NANOS = TimeUnit.SECONDS.toNanos(60);

  /** The share of the bytes that a frame must stand for. */
  final double minShare;

  Phase(double minShare) {
    this.minShare = minShare;
  }

  static Phase of(long ageNanos, boolean hasChangedCode) {
    return ageNanos >= YOUTH_NANOS ? MATURE : hasChangedCode ? RESTRAINED : FIRST;
  }
}
