package programs.controller;

import java.util.function.LongSupplier;

/** Allocates 16,000 bytes a call unless {@link Scale} is inlined. */
public final class Summing implements LongSupplier {
  @Override
  public long getAsLong() {
    long total = 0;
    for (int i = 0; i < 1_000; i++) {
      total += Scale.weigh(new Cell(i));
    }
    return total;
  }
}
