package programs.controller;

import java.util.function.LongSupplier;

/** An object that escapes on only one path, which is always taken until {@code least} changes. */
public final class Escaping implements LongSupplier {
  public int least;
  public Cell last;

  @Override
  public long getAsLong() {
    long total = 0;
    for (int i = 0; i < 1_000; i++) {
      Cell cell = new Cell(i);
      total += Scale.weigh(cell);
      if (i >= least) {
        last = cell;
      }
    }
    return total;
  }
}
