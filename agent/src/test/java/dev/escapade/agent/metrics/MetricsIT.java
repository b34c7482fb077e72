package dev.escapade.agent.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Http;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import dev.escapade.agent.testing.Programs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import programs.shell.Hello;
import programs.shell.Service;

class MetricsIT {
  @OnEachJdk
  void servesMetricsAndJmxWithoutStartingTheApplicationsLogging(Jdk jdk) throws Exception {
    int port = Programs.freePort();
    String url = "http://127.0.0.1:" + port;
    try (Child app =
        ChildJvm.on(jdk)
            .agent("mode=eager,include=programs,jmx=true,metrics=" + port)
            .start(Service.class)) {
      app.awaitLine("ready");
      String metrics =
          app.await(
              "an allocation rate",
              () ->
                  Http.get(url + "/metrics")
                      .filter(
                          text ->
                              text.matches(
                                  "(?s).*\nescapade_jvm_allocation_bytes_per_second [1-9].*")));
      assertThat(metrics)
          .contains("escapade_failures_total 0.0", "escapade_info{mode=\"eager\",version=\"0.")
          .containsPattern("escapade_methods_rewritten [1-9]")
          .containsPattern("escapade_sites\\{verdict=\"removed\"} [1-9]");
      assertThat(Child.json(Http.get(url + "/report.json").orElseThrow()).at("/run/pid").asText())
          .isEqualTo(app.pid());

      app.send("logging");
      assertThat(app.awaitLine("logging")).isEqualTo("logging: OwnLogManager");

      String attribute = "escapade.jvm.allocated.bytes";
      String answer =
          app.await(
              "the MBean",
              () -> {
                app.send(attribute);
                return Optional.of(app.awaitLine(attribute))
                    .filter(line -> !line.endsWith("no bean"));
              });
      assertThat(Double.parseDouble(answer.substring(attribute.length() + 1)))
          .isGreaterThan(100_000);
      assertThat(app.finish().ok().err()).isEmpty();
    }
  }

  @Test
  void aPortInUseIsOnlyAWarning() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Child.Result result =
          ChildJvm.on(Jdk.current()).agent("metrics=" + taken.getLocalPort()).run(Hello.class).ok();

      assertThat(result.out().lines()).containsExactly("hello");
      assertThat(result.err())
          .startsWith("[escapade] warn: cannot serve metrics=" + taken.getLocalPort())
          .hasLineCount(1);
    }
  }

  @Test
  void aTrimmedRuntimeStillServesTheEnginesMetrics() throws Exception {
    int port = Programs.freePort();
    try (Child app =
        ChildJvm.on(Jdk.current())
            .flags("--limit-modules", "java.instrument,java.logging,java.management")
            .agent("mode=eager,include=programs,metrics=" + port)
            .start(Service.class)) {
      app.awaitLine("ready");

      assertThat(Http.get("http://127.0.0.1:" + port + "/metrics").orElseThrow())
          .contains("escapade_failures_total 0.0");
      assertThat(app.finish().ok().err())
          .contains("no jdk.management module")
          .doesNotContain("error");
    }
  }
}
