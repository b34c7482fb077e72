package dev.escapade.agent.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * A report as one page that loads nothing else. Names from the application reach it only inside a
 * JSON data block, and its script puts them into the document only as text nodes.
 */
public final class Dashboard {
  private static final int MAX_SITES = 5000;

  private Dashboard() {}

  /**
   * What the page's script reads.
   *
   * @param live whether the page fetches itself again, to stay current
   * @param siteCount the number of sites before they were cut to the busiest
   */
  public record Data(boolean live, int siteCount, Report report) {}

  public static String saved(Report report) {
    return page(report, false);
  }

  public static String live(Report report) {
    return page(report, true);
  }

  private static String page(Report all, boolean live) {
    Report shown =
        new Report(
            all.version(),
            all.summary(),
            all.busiestSites(MAX_SITES),
            List.of(),
            all.timeline(),
            all.guardEvents(),
            List.of(),
            all.allocation(),
            all.run());
    return resource("dashboard.html")
        .replace("/*STYLE*/", resource("dashboard.css"))
        .replace("/*SCRIPT*/", resource("dashboard.js"))
        .replace("/*DATA*/", Json.write(new Data(live, all.distinctSites(), shown)));
  }

  private static String resource(String name) {
    try (InputStream in = Dashboard.class.getResourceAsStream(name)) {
      if (in == null) {
        throw new IOException(name + " is missing from the jar");
      }
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
