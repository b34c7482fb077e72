package dev.escapade.agent.metrics;

import dev.escapade.agent.report.Report.Sample;
import java.util.ArrayList;
import java.util.List;

/** A rate since the start, in bounded space: when it is full, its resolution halves. */
final class History {
  static final int CAPACITY = 600;

  private List<Sample> samples = new ArrayList<>();
  private int readingsPerSample = 1;
  private int pendingReadings;
  private long pendingSum;

  synchronized void add(long timeMillis, long bytesPerSecond) {
    pendingSum += bytesPerSecond;
    if (++pendingReadings < readingsPerSample) {
      return;
    }
    samples.add(new Sample(timeMillis, pendingSum / pendingReadings));
    pendingSum = 0;
    pendingReadings = 0;
    if (samples.size() == CAPACITY) {
      List<Sample> halved = new ArrayList<>();
      for (int i = 1; i < CAPACITY; i += 2) {
        long mean = (samples.get(i - 1).bytesPerSecond() + samples.get(i).bytesPerSecond()) / 2;
        halved.add(new Sample(samples.get(i).timeMillis(), mean));
      }
      samples = halved;
      readingsPerSample *= 2;
    }
  }

  synchronized List<Sample> samples() {
    return List.copyOf(samples);
  }
}
