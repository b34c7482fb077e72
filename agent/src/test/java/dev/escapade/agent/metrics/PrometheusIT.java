package dev.escapade.agent.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Http;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.Programs;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.shell.Service;

class PrometheusIT {
  private static final Path MONITORING = Path.of("../monitoring").toAbsolutePath();

  @TempDir Path folder;
  private String api;

  @Test
  void promtoolAcceptsTheRulesAndSeesThemFire() {
    String promtool = Programs.require("promtool");

    Child.start(
            new ProcessBuilder(promtool, "check", "rules", "alerts.yml")
                .directory(MONITORING.toFile()))
        .finish()
        .ok();
    Child.start(
            new ProcessBuilder(promtool, "test", "rules", "alerts.test.yml")
                .directory(MONITORING.toFile()))
        .finish()
        .ok();
  }

  @Test
  void everyDashboardQueryAndAlertWorksOnWhatPrometheusScrapes() throws Exception {
    String program = Programs.require("prometheus");
    int port = Programs.freePort();
    try (Child app =
        ChildJvm.on(Jdk.current())
            .agent("mode=eager,include=programs,metrics=" + port)
            .start(Service.class)) {
      app.awaitLine("ready");
      try (Child prometheus = start(program, port)) {
        prometheus.await(
            "allocation", () -> query("rate(escapade_jvm_allocated_bytes_total[1m]) > 0"));

        JsonNode dashboard = Child.json(MONITORING.resolve("grafana-dashboard.json"));
        assertThat(dashboard.findValuesAsText("expr"))
            .isNotEmpty()
            .allSatisfy(
                expression ->
                    assertThat(query(withVariables(expression))).as(expression).isPresent());
        for (JsonNode variable : dashboard.at("/templating/list")) {
          if (variable.get("type").asText().equals("query")) {
            String values =
                variable
                    .get("query")
                    .asText()
                    .replaceFirst("label_values\\((.*), (\\w+)\\)", "count by ($2) ($1)");
            assertThat(query(withVariables(values))).as(values).isPresent();
          }
        }

        JsonNode rules =
            prometheus.await(
                "the rules",
                () ->
                    Http.get(api + "rules")
                        .filter(text -> !text.contains("\"unknown\""))
                        .map(Child::json));
        assertThat(rules.findValuesAsText("health")).isNotEmpty().containsOnly("ok");
        assertThat(rules.findValuesAsText("state")).containsOnly("inactive");
        assertThat(metricsIn(Files.readString(MONITORING.resolve("alerts.yml"))))
            .allSatisfy(name -> assertThat(query(name)).as(name).isPresent());

        Child lint =
            Child.start(new ProcessBuilder(Programs.require("promtool"), "check", "metrics"));
        lint.send(Http.get("http://127.0.0.1:" + port + "/metrics").orElseThrow());
        lint.finish().ok();
      }
    }
  }

  private Child start(String program, int agentPort) throws Exception {
    Files.writeString(
        folder.resolve("prometheus.yml"),
        """
        global: {scrape_interval: 500ms, evaluation_interval: 500ms}
        rule_files: ['%s']
        scrape_configs:
          - job_name: shop
            static_configs: [{targets: ['127.0.0.1:%d']}]
        """
            .formatted(MONITORING.resolve("alerts.yml"), agentPort));
    String address = "127.0.0.1:" + Programs.freePort();
    api = "http://" + address + "/api/v1/";
    return Child.start(
        new ProcessBuilder(
                program,
                "--config.file=prometheus.yml",
                "--storage.tsdb.path=data",
                "--web.listen-address=" + address)
            .directory(folder.toFile()));
  }

  /** The series that a query returns, if it is valid and there are any. */
  private Optional<JsonNode> query(String expression) throws Exception {
    return Http.get(api + "query?query=" + URLEncoder.encode(expression, UTF_8))
        .map(text -> Child.json(text).at("/data/result"))
        .filter(series -> !series.isEmpty());
  }

  private static String withVariables(String expression) {
    return expression
        .replace("$job", "shop")
        .replace("$instance", ".*")
        .replace("$__rate_interval", "1m");
  }

  private static List<String> metricsIn(String text) {
    return Pattern.compile("escapade_\\w+")
        .matcher(text)
        .results()
        .map(MatchResult::group)
        .distinct()
        .toList();
  }
}
