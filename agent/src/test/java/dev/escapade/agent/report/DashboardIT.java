package dev.escapade.agent.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Browser;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.shell.Service;

class DashboardIT {
  private static final String FIRST_COLUMN = "#sites td:first-child";

  private static Browser browser;

  @TempDir Path folder;

  @BeforeAll
  static void startBrowser() throws IOException {
    browser = new Browser();
  }

  @AfterAll
  static void stopBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  private void open(Report report) throws IOException {
    openFile(Files.writeString(folder.resolve("report.html"), Dashboard.saved(report)));
  }

  private static void openFile(Path page) {
    browser.open("about:blank");
    browser.console();
    browser.open(page.toUri().toString());
    assertThat(browser.console()).isEmpty();
    assertThat(browser.evaluate("performance.getEntriesByType('resource').length").asInt(-1))
        .isZero();
  }

  private static List<String> sites() {
    return browser.texts(FIRST_COLUMN).stream().map(cell -> cell.split("\n", 2)[0]).toList();
  }

  @Test
  void showsTheSavingTheChartTheSitesAndTheEvents() throws IOException {
    open(Samples.report());

    assertThat(browser.texts("#summary b")).startsWith("17 MB", "1", "6", "9", "18");
    assertThat(browser.texts("#chart .curve")).hasSize(1);
    assertThat(browser.texts("#chart .mark.rewrite"))
        .singleElement()
        .asString()
        .contains("shop.Cart#total");
    assertThat(browser.texts("#sites tbody tr:first-child td"))
        .contains("removed", "90 MB/s", "0 B/s");
    assertThat(browser.texts("#guards td")).contains("jni", "libshop.so");
    assertThat(browser.texts("#events td")).contains("revert", "no gain");
    assertThat(browser.texts("#sites li")).isEmpty();
    browser.click("#sites summary");
    assertThat(browser.texts("#sites li"))
        .containsExactly("shop.Cart.add:20", "shop.Audit.record:7");
  }

  @Test
  void sortsFiltersAndSearches() throws IOException {
    open(Samples.report());
    assertThat(sites()).containsExactly("Money.plus:11", "Cart.add:19", "Text.join");

    browser.click("#sites th:first-child button");
    assertThat(sites()).containsExactly("Cart.add:19", "Money.plus:11", "Text.join");
    browser.click("#sites th:first-child button");
    assertThat(sites()).containsExactly("Text.join", "Money.plus:11", "Cart.add:19");

    browser.click("option[value=partial]");
    assertThat(sites()).containsExactly("Text.join");
    browser.click("option[value='']");
    browser.type("#search", "AUDIT static");
    assertThat(sites()).containsExactly("Cart.add:19");
    assertThat(browser.texts("#guards")).singleElement().asString().contains("Nothing matches");
  }

  @Test
  void showsAHostileNameAsText() throws IOException {
    open(Samples.report(List.of(Samples.site(Samples.HOSTILE))));

    assertThat(browser.texts("#sites summary"))
        .anyMatch(reason -> reason.startsWith(Samples.HOSTILE));
    assertThat(browser.evaluate("document.images.length + ' ' + window.hit").asText())
        .isEqualTo("0 undefined");
  }

  @Test
  void saysWhenItHoldsOnlyTheBusiestSites() throws IOException {
    open(Samples.report(IntStream.range(0, 6000).mapToObj(i -> Samples.site("C" + i)).toList()));

    assertThat(sites()).hasSize(25).startsWith("Money.plus:11");
    assertThat(browser.texts("#sites p"))
        .singleElement()
        .asString()
        .contains("busiest 5,000 of 6,003");
    browser.click("#sites .more");
    assertThat(sites()).hasSize(100);
  }

  @Test
  void aRunningAgentServesThePageLiveAndSavesItAtExit() throws IOException {
    int port = Programs.freePort();
    try (Child app =
        ChildJvm.on(Jdk.current())
            .directory(folder)
            .agent("mode=eager,report=last.html,metrics=" + port)
            .start(Service.class)) {
      app.awaitLine("ready");
      browser.open("http://127.0.0.1:" + port + "/");
      String loaded = browser.texts("#freshness").get(0);
      assertThat(loaded).startsWith("Live");

      browser.awaitTrue("document.getElementById('freshness').textContent != '" + loaded + "'");
      assertThat(browser.texts("#chart .curve")).hasSize(1);
      browser.open("about:blank");
      app.finish().ok();
    }
    openFile(folder.resolve("last.html"));
    assertThat(browser.texts("#run"))
        .singleElement()
        .asString()
        .contains("programs.shell.Service", "mode eager");
    assertThat(browser.texts("#chart .curve")).hasSize(1);
    assertThat(browser.texts("#sites td")).contains("removed", "kept");
    assertThat(browser.texts("#chart .mark.rewrite"))
        .anyMatch(mark -> mark.contains("Service#walk"));
    browser.screenshot(Path.of("target/dashboard.png"));
  }
}
