package dev.escapade.agent.locality;

import dev.escapade.analysis.locality.Locality;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A {@link Locality} for the terminal. */
public final class LocalityText {
  private static final int MAX_PLACES = 5;

  private LocalityText() {}

  public static List<String> lines(Locality locality) {
    List<String> lines = new ArrayList<>(List.of("Activities"));
    for (Locality.Actor activity : locality.activities()) {
      lines.add(
          "  "
              + activity.name()
              + (activity.many() ? " (many)" : "")
              + (activity.node() == null
                  ? ": any thread, in code that is not analysed"
                  : ": node " + activity.node() + ", win " + activity.win())
              + (activity.where() == null ? "" : ", from " + activity.where()));
      activity.runs().forEach(method -> lines.add("    runs " + Names.withoutPackages(method)));
    }
    String current = "";
    for (Locality.Allocation site : locality.sites()) {
      if (!site.className().equals(current)) {
        current = site.className();
        lines.addAll(List.of("", current));
      }
      lines.add("  " + title(site) + ": " + verdict(site) + ", " + home(site));
      lines.add("    " + site.reason());
      lines.add(
          site.activities().stream()
              .map(use -> use.activity() + " (" + estimates(use) + ")")
              .collect(Collectors.joining(", ", "    used by ", "")));
    }
    for (Locality.Imprecision loss : locality.imprecision()) {
      int more = loss.places().size() - MAX_PLACES;
      lines.addAll(List.of("", "Precision given up: " + loss.meaning()));
      loss.places().stream().limit(MAX_PLACES).forEach(place -> lines.add("  " + place));
      if (more > 0) {
        lines.add("  and " + more + " more, which --json lists");
      }
    }
    Locality.Summary summary = locality.summary();
    lines.add("");
    lines.add(
        String.format(
            Locale.ROOT,
            "%,d sites confined, %,d shared. %,d methods in %,d contours, %,d class contours.",
            summary.confined(),
            summary.shared(),
            summary.methods(),
            summary.methodContours(),
            summary.classContours()));
    return lines;
  }

  static String title(Locality.Allocation site) {
    return Names.withoutPackages(site.type())
        + " in "
        + site.method().substring(0, site.method().indexOf('('))
        + (site.line() < 0 ? "" : ":" + site.line());
  }

  static String verdict(Locality.Allocation site) {
    return site.verdict().name().toLowerCase(Locale.ROOT);
  }

  static String estimates(Locality.Use use) {
    return "work " + use.work() + ", cost " + use.cost();
  }

  private static String home(Locality.Allocation site) {
    return site.owner() == null
        ? "stays where it is made"
        : "with " + site.owner() + " on node " + site.node();
  }
}
