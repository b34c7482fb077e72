package com.example;

/** Sums prices with an immutable value, which the JIT allocates on every turn of the loop. */
public final class Cart {
  private record Money(long cents) {
    Money plus(long more) {
      return new Money(cents + more);
    }
  }

  private Cart() {}

  public static long total(long[] prices) {
    Money sum = new Money(0);
    for (long price : prices) {
      sum = sum.plus(price);
    }
    return sum.cents();
  }
}
