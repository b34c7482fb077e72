package programs.controller;

import java.util.function.LongSupplier;

/** Spends its time on the lock of a local object, and allocates too little to be sampled. */
public final class Locking implements LongSupplier {
  private static final class Counter {
    private long total;

    synchronized void add(int amount) {
      total += amount;
    }
  }

  @Override
  public long getAsLong() {
    Counter counter = new Counter();
    for (int i = 0; i < 100_000; i++) {
      counter.add(i);
    }
    return counter.total;
  }
}
