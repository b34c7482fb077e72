package dev.escapade.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LoggerContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.guards.Access;
import programs.guards.Lifetime;
import programs.guards.Logging;
import programs.guards.Parked;
import programs.guards.Sandboxed;
import programs.guards.Stacks;

/** With the real optimiser, programs see the stacks that they see without it. */
class StackTraceIT {
  @TempDir Path folder;

  /** Without C2, so that only the agent removes allocations. */
  private static ChildJvm jvm(Jdk jdk) {
    return ChildJvm.on(jdk).flags("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
  }

  private String eager() {
    return "mode=eager,include=programs.guards.*,report=" + folder.resolve("report.json");
  }

  private List<String> rewritten() {
    JsonNode report = Child.json(folder.resolve("report.json"));
    assertThat(report.at("/summary/failures").asInt(-1)).isZero();
    List<String> names = new ArrayList<>();
    report
        .get("rewritten")
        .forEach(name -> names.add(name.asText().replace("programs.guards.", "")));
    return names;
  }

  @OnEachJdk
  void everyObserverSeesTheOriginalFrames(Jdk jdk) {
    String expected = jvm(jdk).run(Stacks.class).ok().out();

    assertThat(jvm(jdk).agent(eager()).run(Stacks.class).ok().out()).isEqualTo(expected);
    assertThat(expected)
        .contains("Work$Sum.checked(Work.java:", "ClassCastException", "Work$Late.<clinit>");
    assertThat(rewritten())
        .contains(
            "Work#nested",
            "Work#initialising",
            "Work#dividing",
            "Work#casting",
            "Work#asking",
            "Work#inTheJdk",
            "Work#modifying");
  }

  @OnEachJdk
  void anotherThreadsFramesAreRightWhetherItRunsOrWaits(Jdk jdk) {
    String expected = jvm(jdk).run(Parked.class).ok().out();

    assertThat(jvm(jdk).agent(eager()).run(Parked.class).ok().out()).isEqualTo(expected);
    assertThat(expected.lines())
        .hasSize(2)
        .allMatch(trace -> trace.contains("Work$Sum.plus(Work.java:"));
    assertThat(rewritten()).contains("Work#nested");
  }

  @Test
  void aSecurityManagerThatComesLateBreaksNothing() {
    Jdk jdk = Jdk.find(17).orElse(null);
    assumeTrue(jdk != null, "later JDKs have no security manager");
    for (String[] arguments : new String[][] {{}, {"inside"}}) {
      assertThat(jvm(jdk).agent("mode=eager").run(Sandboxed.class, arguments).ok().out())
          .isEqualTo(jvm(jdk).run(Sandboxed.class, arguments).ok().out());
    }
  }

  @OnEachJdk
  void log4jFindsTheCaller(Jdk jdk) throws IOException {
    Path configuration =
        Files.writeString(
            folder.resolve("log4j2.properties"),
            """
        appender.out.type = Console
        appender.out.name = out
        appender.out.layout.type = PatternLayout
        appender.out.layout.pattern = %c %l %m%n%ex
        rootLogger = error, out
        """);
    Supplier<ChildJvm> jvm =
        () ->
            jvm(jdk)
                .flags("-Dlog4j2.configurationFile=" + configuration)
                .library(LogManager.class, LoggerContext.class);
    String expected = jvm.get().run(Logging.class).ok().out();

    assertThat(jvm.get().agent(eager()).run(Logging.class).ok().out()).isEqualTo(expected);
    assertThat(expected)
        .startsWith("programs.guards.Logging programs.guards.Logging$Count.next(Logging.java:");
    assertThat(rewritten()).contains("Logging#count");
  }

  @OnEachJdk
  void tracesOutliveAttachRewriteAndDetach(Jdk jdk) {
    try (Child child = jvm(jdk).start(Lifetime.class)) {
      int stage = 0;
      for (int round = 0; round < 2; round++) {
        child.send("once");
        assertThat(child.awaitLine("stage " + ++stage)).endsWith("allocates");
        ChildJvm.on(jdk).command("attach", child.pid()).ok();
        child.send("gone");
        child.awaitLine("stage " + ++stage);
        ChildJvm.on(jdk).command("detach", child.pid()).ok();
      }
      List<String> traces =
          child.finish().ok().out().lines().filter(line -> line.startsWith("trace")).toList();

      assertThat(traces).hasSize(stage).containsOnly(traces.get(0));
      assertThat(traces.get(0))
          .contains("Work$Sum.checked(Work.java:", "Work.nested(Work.java:")
          .doesNotContain("Unknown Source");
    }
  }

  @OnEachJdk
  void linkageGivesTheApplicationNothing(Jdk jdk) {
    String out = jvm(jdk).agent(eager()).run(Access.class).ok().out();

    assertThat(out.lines())
        .containsExactly(
            "loaders [app, boot]",
            "opened []",
            "usable [link: IllegalAccessError, member: argument, threads: argument]");
    assertThat(rewritten()).contains("Work#nested");
  }
}
