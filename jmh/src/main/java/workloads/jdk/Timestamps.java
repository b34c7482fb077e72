package workloads.jdk;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import workloads.Workload;

/** Instants, durations and offsets, which switch over their units. */
public final class Timestamps implements Workload {
  private final Instant start = Instant.ofEpochSecond(1_600_000_000);

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      Instant now = start.plus(Duration.ofMillis(i * 1234L));
      total += Duration.between(start, now).toMillis() + now.atOffset(ZoneOffset.UTC).getHour();
    }
    return total;
  }
}
