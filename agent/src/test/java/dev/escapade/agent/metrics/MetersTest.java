package dev.escapade.agent.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.report.Report;
import dev.escapade.agent.report.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class MetersTest {
  private final Meters meters = new Meters(Samples::report, new JvmLoad());

  @Test
  void exportsEachCountUnderItsReleasedName() {
    assertThat(meters.scrape().lines())
        .contains(
            "escapade_methods_rewritten 1.0",
            "escapade_failures_total 2.0",
            "escapade_refusals_total 3.0",
            "escapade_methods_analysed_total 5.0",
            "escapade_sites{verdict=\"removed\"} 6.0",
            "escapade_sites{verdict=\"partial\"} 7.0",
            "escapade_sites{verdict=\"kept\"} 8.0",
            "escapade_locks_elided 9.0",
            "escapade_reanalyses_total 10.0",
            "escapade_reverts_total 11.0",
            "escapade_analysis_seconds_total 1.2",
            "escapade_cpu_seconds_total 1.3",
            "escapade_cache_requests_total{result=\"hit\"} 14.0",
            "escapade_cache_requests_total{result=\"miss\"} 15.0",
            "escapade_cache_entries 16.0",
            "escapade_estimated_saved_bytes_total 1.7E7",
            "escapade_guard_events_total{guard=\"jni\"} 18.0")
        .noneMatch(line -> line.contains("shop"));
    assertThat(meters.read().get("escapade.sites.kept").value()).isEqualTo(8);
  }

  @Test
  void theManualListsEveryMetric() throws IOException {
    String manual = Files.readString(Path.of("../docs/metrics.md"));

    assertThat(
            meters
                .scrape()
                .lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split("[ {]", 2)[0]))
        .isNotEmpty()
        .allMatch(name -> manual.contains("`" + name));
  }

  @Test
  void theHistoryStaysBoundedAndStillCoversTheWholeRun() {
    History history = new History();
    for (int time = 1; time <= 100_000; time++) {
      history.add(time, time % 2 * 100);
    }

    List<Report.Sample> samples = history.samples();
    assertThat(samples)
        .hasSizeBetween(History.CAPACITY / 2, History.CAPACITY)
        .allMatch(s -> s.bytesPerSecond() == 50);
    assertThat(samples.get(0).timeMillis()).isLessThan(500);
    assertThat(samples.get(samples.size() - 1).timeMillis()).isGreaterThan(99_500);
  }
}
