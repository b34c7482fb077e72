package programs.controller;

import java.util.function.LongSupplier;

/** Its object's {@code new} and the call of its constructor are on different lines. */
public final class Wrapped implements LongSupplier {
  record Span(long from, long to) {
    Span next(int step) {
      return new Span(
          // This comment keeps the arguments on lines of their own.
          Math.max(from, step), Math.addExact(to, step));
    }
  }

  @Override
  public long getAsLong() {
    Span span = null;
    for (int i = 0; i < 1_000; i++) {
      span = span == null ? First.SPAN : span.next(i);
    }
    return span.from + span.to;
  }

  private static final class First {
    static final Span SPAN = new Span(0, 0);
  }
}
