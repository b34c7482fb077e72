package dev.escapade.agent.profile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class WeightsTest {
  @Test
  void samplesAfterAnOddBufferCountForMostOfTheBytes() {
    long[] billed = new long[1_000];
    Arrays.setAll(billed, i -> i % 10 == 0 ? 460_000 : 512_000);
    double[] weights = Weights.of(billed);
    double odd = IntStream.range(0, 100).mapToDouble(i -> weights[10 * i]).sum();
    assertThat(odd / Arrays.stream(weights).sum()).isCloseTo(0.7, within(1e-9));
    assertThat(Arrays.stream(weights).sum()).isCloseTo(Arrays.stream(billed).sum(), within(1.0));
  }

  @Test
  void aFewOddBuffersChangeNothing() {
    assertThat(Weights.of(new long[] {100, 100, 70, 100})).containsExactly(100, 100, 70, 100);
  }

  @Test
  void aFirstSampleAndOneAfterAGapCountLittleMoreThanOthers() {
    assertThat(Weights.of(new long[] {0, 100, 100, 90_000})).containsExactly(100, 100, 100, 400);
  }
}
