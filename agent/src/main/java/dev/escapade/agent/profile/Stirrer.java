package dev.escapade.agent.profile;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Makes samples fall at random places. A thread is sampled when its allocation buffer is full, so
 * with buffers of one size a regular loop shows the same few objects again and again. Arrays of odd
 * sizes, taken from the same region of the heap, make the buffers differ.
 *
 * <p>An array must miss this thread's own buffer for that. A buffer is replaced when a 64th of it
 * is left, so arrays of at least a 16th soon leave it too full for the next one, yet in place.
 */
final class Stirrer {
  /** The heap is stirred only where the program's own garbage, in bytes a second, dwarfs that. */
  private static final double MIN_RATE = 50 << 20;

  private static final int LITTER_PER_BUFFER = 16;
  private static final int BUFFERS_PER_STIR = 2;
  private static final int MIN_LITTER_BYTES = 1 << 10;

  /** Twice this is still no humongous object to G1. */
  private static final int MAX_LITTER_BYTES = 128 << 10;

  private static final long MAX_PAUSE_MILLIS = 20;

  private double rate;
  private long bufferBytes;

  @SuppressWarnings("UnusedVariable") // Keeps the JIT from removing the array.
  private byte @Nullable [] litter;

  /** Takes the bytes a second, and the typical bytes between samples, from the latest recording. */
  void learn(double bytesPerSecond, long bytesPerSample) {
    rate = bytesPerSecond;
    bufferBytes = bytesPerSample;
  }

  /** Waits while a recording runs. */
  void pass(Duration length) throws InterruptedException {
    if (rate < MIN_RATE) {
      Thread.sleep(length.toMillis());
      return;
    }
    int least =
        (int)
            Math.max(MIN_LITTER_BYTES, Math.min(MAX_LITTER_BYTES, bufferBytes / LITTER_PER_BUFFER));
    long pause =
        Math.max(
            1,
            Math.min(
                MAX_PAUSE_MILLIS, (long) (1e3 * BUFFERS_PER_STIR * (double) bufferBytes / rate)));
    for (long end = System.nanoTime() + length.toNanos(); end - System.nanoTime() > 0; ) {
      Thread.sleep(pause);
      litter = new byte[least + ThreadLocalRandom.current().nextInt(least)];
    }
    litter = null;
  }
}
