package com.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class CartTest {
  @Test
  void sumsWithoutAllocating() {
    ThreadMXBean thread = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long[] prices = LongStream.rangeClosed(1, 100_000).toArray();
    assertEquals(5_000_050_000L, Cart.total(prices));

    long before = thread.getCurrentThreadAllocatedBytes();
    Cart.total(prices);
    long bytes = thread.getCurrentThreadAllocatedBytes() - before;
    assertTrue(bytes < prices.length, bytes + " bytes were allocated");
  }
}
