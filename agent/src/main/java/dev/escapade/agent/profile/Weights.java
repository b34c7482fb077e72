package dev.escapade.agent.profile;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Estimates the bytes that each of one thread's samples stands for. */
final class Weights {
  /** The recorder throttles in bursts and bills the next sample for all that it skipped. */
  private static final int MAX_IN_MEDIANS = 4;

  /** A buffer that differs from the usual size by this part of it has been stirred. */
  private static final double ODD = 0.03;

  private static final int MIN_ODD_SAMPLES = 40;
  private static final double SHARE_OF_ODD = 0.7;

  private Weights() {}

  static long median(LongStream bytes) {
    long[] sorted = bytes.filter(each -> each > 0).sorted().toArray();
    return sorted.length == 0 ? 1 : sorted[sorted.length / 2];
  }

  /**
   * Only a sample that ends a buffer of an odd size falls at a random place. The others follow from
   * it, and in a regular loop soon run in a circle, so they count for less.
   *
   * @param billed the bytes since the sample before, or 0 where that is not known
   */
  static double[] of(long[] billed) {
    long usual = median(Arrays.stream(billed));
    double[] weights =
        Arrays.stream(billed)
            .mapToDouble(
                bytes -> (double) (bytes <= 0 ? usual : Math.min(bytes, MAX_IN_MEDIANS * usual)))
            .toArray();
    int[] odd = IntStream.range(0, billed.length).filter(i -> isOdd(billed[i], usual)).toArray();
    double all = Arrays.stream(weights).sum();
    double share = Arrays.stream(odd).mapToDouble(i -> weights[i]).sum() / all;
    if (odd.length >= MIN_ODD_SAMPLES && share < SHARE_OF_ODD) {
      Arrays.setAll(
          weights,
          i ->
              weights[i]
                  * (isOdd(billed[i], usual)
                      ? SHARE_OF_ODD / share
                      : (1 - SHARE_OF_ODD) / (1 - share)));
    }
    return weights;
  }

  private static boolean isOdd(long bytes, long usual) {
    double buffers = (double) bytes / (double) usual;
    return Math.abs(buffers - Math.rint(buffers)) > ODD;
  }
}
