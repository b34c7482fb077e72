package dev.escapade.agent.report;

import dev.escapade.agent.Snapshot;
import dev.escapade.agent.options.Options;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a snapshot. Within one version, fields are added but never changed.
 *
 * @param allocation the whole JVM's allocation rate over time; empty unless a page may show it
 */
public record Report(
    int version,
    Snapshot.Summary summary,
    List<Snapshot.Site> sites,
    List<String> rewritten,
    List<Snapshot.Event> timeline,
    List<Snapshot.GuardEvent> guardEvents,
    List<Snapshot.Refused> refused,
    List<Sample> allocation,
    Run run) {

  public static Report of(Snapshot snapshot, Run run, List<Sample> allocation) {
    return new Report(
        1,
        snapshot.summary(),
        snapshot.sites(),
        snapshot.rewritten(),
        snapshot.timeline(),
        snapshot.guardEvents(),
        snapshot.refused(),
        allocation,
        run);
  }

  /** The number of sites, where a line that was inlined twice with one outcome counts once. */
  int distinctSites() {
    return Set.copyOf(sites).size();
  }

  /** The distinct sites with the highest sampled rates; among equals, the removed first. */
  List<Snapshot.Site> busiestSites(int limit) {
    Comparator<Snapshot.Site> byRate =
        Comparator.comparingLong(
            site ->
                Math.max(
                    Objects.requireNonNullElse(site.bytesPerSecondBefore(), -1L),
                    Objects.requireNonNullElse(site.bytesPerSecondAfter(), -1L)));
    return sites.stream()
        .distinct()
        .sorted(byRate.reversed().thenComparing(Snapshot.Site::verdict))
        .limit(limit)
        .toList();
  }

  public String toJson() {
    return Json.write(this);
  }

  /** The mean allocation rate over the interval that ended at a time since the epoch. */
  public record Sample(long timeMillis, long bytesPerSecond) {}

  /**
   * Which JVM was seen, and when.
   *
   * @param application the main class or jar, without its arguments, which may hold secrets
   * @param dashboard the address of the dashboard, if one is being served
   */
  public record Run(
      long pid,
      String application,
      String javaVersion,
      Options.Mode mode,
      boolean attached,
      long startMillis,
      long timeMillis,
      @Nullable String dashboard) {

    public static Run ofThisJvm(
        Options.Mode mode, boolean attached, long startMillis, @Nullable String dashboard) {
      String command = Objects.requireNonNullElse(System.getProperty("sun.java.command"), "");
      return new Run(
          ProcessHandle.current().pid(),
          command.split(" ", 2)[0],
          Runtime.version().toString(),
          mode,
          attached,
          startMillis,
          System.currentTimeMillis(),
          dashboard);
    }
  }
}
