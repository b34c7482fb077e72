package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import programs.explain.Shop;

class ExplainIT {
  @TempDir Path work;

  @OnEachJdk
  void givesTheVerdictsThatTheEagerModeActsOn(Jdk jdk) throws IOException {
    Path jar = Cli.jar(work.resolve("shop.jar"), Cli.filesOf(Shop.class));
    Path report = work.resolve("report.json");
    ChildJvm.on(jdk)
        .agent("mode=eager,report=" + report)
        .classPath(jar)
        .start(List.of(Shop.class.getName()))
        .finish()
        .ok();
    JsonNode explained =
        Child.json(ChildJvm.on(jdk).command("explain", jar.toString(), "--json").ok().out());
    JsonNode reported = Child.json(report);

    assertThat(verdicts(explained)).containsAll(verdicts(reported));
    for (String count :
        List.of("methodsRewritten", "sitesRemoved", "sitesPartial", "locksElided")) {
      assertThat(explained.get("summary").get(count).asInt())
          .as(count)
          .isPositive()
          .isEqualTo(reported.get("summary").get(count).asInt());
    }
  }

  @OnEachJdk
  void theOptimiserInlinesTheReceiverThatTheAliasAnalysisFinds(Jdk jdk) {
    Path report = work.resolve("report.json");
    assertThat(
            ChildJvm.on(jdk)
                .agent("mode=eager,report=" + report)
                .run(programs.explain.Registry.class)
                .ok()
                .out())
        .isEqualToIgnoringNewLines("7");
    assertThat(verdicts(Child.json(report)))
        .anyMatch(site -> site.matches(".*Registry apply \\d+ int\\[] (removed|partial) .*"));
  }

  private static List<String> verdicts(JsonNode report) {
    return Cli.items(report.get("sites")).stream()
        .map(
            site ->
                Stream.of("class", "method", "line", "type", "verdict", "reason")
                    .map(field -> site.get(field).asText())
                    .collect(Collectors.joining(" ")))
        .toList();
  }
}
