package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Focus;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.tree.MethodInsnNode;

/** Objects that the JDK hands to native code: atomics, the arrays of buffers, and fenced ones. */
class PrimitivesTest {
  public static class Counters implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        AtomicInteger small = new AtomicInteger(Integer.MAX_VALUE - i);
        AtomicLong large = new AtomicLong(total);
        total = total * 3 + small.incrementAndGet() + small.getAndAdd(i) + small.decrementAndGet();
        total += large.getAndIncrement() - large.addAndGet(-7L << 40) + large.getAndDecrement();
        if (i == 2) {
          out.accept(small);
          out.accept(large);
        }
        total += small.compareAndSet(Integer.MAX_VALUE, 5) ? small.getAndSet(9) : -1;
        total += large.compareAndSet(large.get() + i % 2 * (1L << 32), 5) ? 1 : 2;
        small.lazySet(small.get() + 1);
        total += small.get() + large.updateAndGet(x -> x * 2);
      }
      return total;
    }
  }

  @Test
  void atomicsThatNoOtherThreadSeesArePlainNumbers() throws Exception {
    SideBySide.of(Counters.class)
        .behavesTheSame(0, 9)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(4);
  }

  public static class Packing implements Program {
    private static long big(int i, long wide) {
      ByteBuffer buffer = ByteBuffer.allocate(12).putInt(i).putLong(wide);
      return buffer.getLong(4) + buffer.getInt(0) + buffer.getInt(2) + buffer.get(11);
    }

    private static long little(int i, long wide) {
      byte[] bytes = new byte[20];
      ByteBuffer.wrap(bytes)
          .order(ByteOrder.LITTLE_ENDIAN)
          .putShort(3, (short) i)
          .putLong(12, wide);
      return bytes[3] + bytes[4] * 3L + bytes[19] * 5L;
    }

    private static long swapped(long wide) {
      ByteBuffer buffer = ByteBuffer.allocate(8).putLong(0, wide).order(ByteOrder.LITTLE_ENDIAN);
      return buffer.getLong(0) + buffer.getShort(6) + buffer.getChar(6);
    }

    private static long unusual(int n) {
      return n == 1
          ? ByteBuffer.allocate(6).putInt(1).putInt(2).position()
          : n == 2 ? ByteBuffer.allocate(8).putInt(n, -2).getLong(0) : 0;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = unusual(n);
      for (int i = 0; i < n; i++) {
        long wide = (total + i) * 0x9E3779B97F4A7C15L;
        total = big(-i * 70_001, wide) + 3 * little(-i * 301, wide) + 5 * swapped(wide);
      }
      return total;
    }
  }

  @Test
  void theArrayOfABufferGoesWithIt() throws Exception {
    SideBySide.of(Packing.class, FocusTest.hot(Focus.NONE, -1, -1))
        .behavesTheSame(1, 2, 50)
        .allocatesAtMost(0.01, 1000);
  }

  public static class Copying implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        long[] window = {i, total, 3, 4};
        long[] part = new long[2];
        System.arraycopy(window, 0, window, 1, 3);
        System.arraycopy(window, 2, part, 0, 2);
        total += window[1] * 3 + window[3] + part[0] * 7 + part[1];
      }
      if (n == 1) {
        System.arraycopy(new int[2], 1, new int[2], 0, 2);
      } else if (n == 2) {
        System.arraycopy(new int[2], 0, new long[2], 0, 1);
      } else if (n == 3) {
        System.arraycopy(new Object[] {1}, 0, new String[1], 0, 1);
      }
      return total;
    }
  }

  @Test
  void aCopyBetweenShortArraysIsSpeltOutUnlessItFails() throws Exception {
    SideBySide.of(Copying.class).behavesTheSame(1, 2, 3, 9).allocatesAtMost(0.01, 1000);
  }

  public static class Fenced implements Program {
    record Handle(Object resource, int number) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Handle handle = new Handle(out, i);
        total += handle.number();
        Reference.reachabilityFence(handle);
      }
      return total;
    }
  }

  @Test
  void aFenceOnAVirtualObjectMovesToWhatItHolds() throws Exception {
    SideBySide run = SideBySide.of(Fenced.class).behavesTheSame(5).allocatesAtMost(0.01, 1000);

    // One is in the unoptimised copy.
    assertThat(run.rewriteOf("run").code().instructions)
        .filteredOn(
            each -> each instanceof MethodInsnNode call && call.name.equals("reachabilityFence"))
        .hasSize(2);
  }
}
