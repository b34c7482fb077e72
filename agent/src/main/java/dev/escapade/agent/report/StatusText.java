package dev.escapade.agent.report;

import dev.escapade.agent.Log;
import dev.escapade.agent.Snapshot;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** A report's summary and busiest sites, for a terminal. */
public final class StatusText {
  private static final int SITES_SHOWN = 10;
  private static final List<String> UNITS = List.of("B", "kB", "MB", "GB", "TB", "PB", "EB");

  private final StringBuilder out = new StringBuilder();

  private StatusText() {}

  /** The mode, and the dashboard's address if there is one. */
  public static String setting(Report.Run run) {
    return "mode "
        + lower(run.mode())
        + (run.dashboard() == null ? "" : ", dashboard at " + run.dashboard());
  }

  public static String of(Report report) {
    StatusText text = new StatusText();
    Report.Run run = report.run();
    text.line(
        "JVM "
            + run.pid()
            + " ("
            + run.application()
            + ", Java "
            + run.javaVersion()
            + "), "
            + setting(run));
    text.summary(report.summary());
    List<Snapshot.Site> sites = report.busiestSites(SITES_SHOWN);
    if (!sites.isEmpty()) {
      text.line("");
      text.line(
          "Sites (" + sites.size() + " of " + report.distinctSites() + "; --json has them all)");
      sites.forEach(text::site);
    }
    return text.out.toString();
  }

  private void summary(Snapshot.Summary s) {
    StringJoiner guards = new StringJoiner(", ").setEmptyValue("none");
    s.guardEvents().forEach((guard, count) -> guards.add(count + " " + guard));
    row("Methods rewritten", s.methodsRewritten() + " of " + s.methodsAnalysed() + " analysed");
    row(
        "Sites",
        s.sitesRemoved()
            + " removed, "
            + s.sitesPartial()
            + " partial, "
            + s.sitesKept()
            + " kept");
    row("Locks elided", s.locksElided());
    row("Saved (estimate)", bytes(s.bytesSavedEstimate()));
    row("Guard events", guards);
    row("Reanalyses", s.reanalyses());
    row("Reverts", s.reverts());
    row("Failures", s.failures());
    row("Agent's CPU", String.format(Locale.ROOT, "%.1f s", s.cpuNanos() / 1e9));
  }

  private void site(Snapshot.Site site) {
    String place =
        site.className() + "." + site.method() + (site.line() < 0 ? "" : ":" + site.line());
    String rates =
        site.bytesPerSecondBefore() == null
            ? ""
            : " ("
                + rate(site.bytesPerSecondBefore())
                + " before, "
                + rate(site.bytesPerSecondAfter())
                + " now)";
    line(String.format("  %-8s %s at %s%s", lower(site.verdict()), site.type(), place, rates));
    line(" ".repeat(11) + site.reason());
  }

  private void row(String label, Object value) {
    line(String.format("  %-19s %s", label, value));
  }

  private void line(String text) {
    out.append(Log.printable(text)).append('\n');
  }

  private static String lower(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private static String rate(@Nullable Long bytesPerSecond) {
    return bytesPerSecond == null ? "not sampled" : bytes(bytesPerSecond) + "/s";
  }

  private static String bytes(long count) {
    int unit = count < 1000 ? 0 : (int) (Math.log10((double) count) / 3);
    return String.format(
        Locale.ROOT,
        unit == 0 ? "%.0f %s" : "%.1f %s",
        count / Math.pow(1000, unit),
        UNITS.get(unit));
  }
}
