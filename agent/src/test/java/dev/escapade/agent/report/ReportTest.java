package dev.escapade.agent.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.escapade.agent.testing.Child;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTest {
  @Test
  void keepsEveryFieldOfVersionOne() throws IOException {
    try (InputStream fixture = ReportTest.class.getResourceAsStream("version-1.json")) {
      assertHolds("", new ObjectMapper().readTree(fixture), Child.json(Samples.report().toJson()));
    }
  }

  private static void assertHolds(String path, JsonNode expected, JsonNode actual) {
    if (expected.isObject()) {
      expected
          .properties()
          .forEach(
              field ->
                  assertHolds(
                      path + "/" + field.getKey(), field.getValue(), actual.path(field.getKey())));
    } else if (expected.isArray()) {
      for (int i = 0; i < expected.size(); i++) {
        assertHolds(path + "/" + i, expected.get(i), actual.path(i));
      }
    } else {
      assertThat((Object) actual).as(path).isEqualTo(expected);
    }
  }

  @Test
  void anyNameSurvivesAsJsonAndStaysHarmlessInATerminal() {
    Report report = Samples.report(List.of(Samples.site(Samples.HOSTILE)));

    assertThat(Child.json(report.toJson()).at("/sites/0/class").asText())
        .isEqualTo(Samples.HOSTILE);
    assertThat(StatusText.of(report)).contains("window.hit").doesNotContain("\u001b");
  }

  @Test
  void aLineThatWasInlinedTwiceIsShownOnce() {
    Report report = Samples.report(List.of(Samples.site("Twice"), Samples.site("Twice")));

    assertThat(StatusText.of(report)).contains("4 of 4").containsOnlyOnce("Twice.Twice:1");
  }

  @Test
  void theStatusShowsTheBusiestSitesFirst() {
    assertThat(StatusText.of(Samples.report()))
        .containsSubsequence(
            "JVM 42 (shop.Main, Java 17.0.1), mode adaptive",
            "17.0 MB",
            "removed  shop.Money at shop.Money.plus:11 (90.0 MB/s before, 0 B/s now)",
            "kept     shop.Line at shop.Cart.add:19",
            "partial  java.lang.StringBuffer at shop.Text.join\n");
  }
}
