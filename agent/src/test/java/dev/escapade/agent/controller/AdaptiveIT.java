package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.plan.Plan;
import dev.escapade.agent.plan.PlanFile;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.controller.Commands;
import programs.controller.Endless;
import programs.controller.ManyClasses;

/** The default mode. The programs wait for an effect, however long it takes. */
class AdaptiveIT {
  private static final String[] WITHOUT_JFR = {"--limit-modules", "java.instrument,jdk.management"};

  @TempDir Path folder;

  private Path report() {
    return folder.resolve("report.json");
  }

  @OnEachJdk
  void findsTheFrameLearnsReceiversAndFollowsAShift(Jdk jdk) {
    Child.Result result =
        Jvms.on(jdk)
            .agent("report=" + report())
            .run(Commands.class, "plugins", "settle", "shift", "allocates", "settle")
            .ok();

    assertThat(result.out().lines())
        .containsExactly(
            "plugins done", "settle true", "shift done", "allocates true", "settle true");
    assertThat(result.err()).isEmpty();
    JsonNode report = Jvms.report(report());
    assertThat(Jvms.rewritten(report)).containsExactly("Plugins#getAsLong");
    assertThat(report.get("sites"))
        .anySatisfy(
            site -> {
              assertThat(site.get("method").asText()).isEqualTo("make");
              assertThat(site.get("bytesPerSecondBefore").asLong()).isPositive();
            });
  }

  @OnEachJdk
  void detachRestoresTheCodeAndAttachingAgainRewritesIt(Jdk jdk) {
    ChildJvm jvm =
        Jvms.on(jdk).flags("-XX:+IgnoreUnrecognizedVMOptions", "-XX:+EnableDynamicAgentLoading");
    try (Child child =
        jvm.start(
            Commands.class,
            "allocates",
            "settle",
            "wait",
            "allocates",
            "settle",
            "result",
            "wait")) {
      assertThat(child.awaitLine("allocates")).endsWith("true");
      Jvms.current().command("attach", child.pid()).ok();
      assertThat(child.awaitLine("settle")).endsWith("true");

      Jvms.current().command("detach", child.pid()).ok();
      child.send("");
      assertThat(child.awaitLine("allocates")).endsWith("true");

      Jvms.current().command("attach", child.pid(), "mode=eager", "report=" + report()).ok();
      assertThat(child.awaitLine("settle")).endsWith("true");
      assertThat(child.awaitLine("result")).isEqualTo("result 1000500500 1000500500");
      assertThat(child.finish().ok().err()).doesNotContain("[escapade]");
    }
    Jvms.report(report());
  }

  @Test
  void elidesALockThatHasNoAllocationToSample() {
    try (Child child =
        Jvms.current()
            .agent("log=info,report=" + report())
            .start(Commands.class, "locks", "spin")) {
      Jvms.awaitLog(child, "rewrite of programs.controller.Locking#getAsLong");
      child.send("");
      child.finish().ok();
    }
    assertThat(Jvms.report(report()).at("/summary/locksElided").asInt()).isPositive();
  }

  @Test
  void findsAnObjectWhoseArgumentsSpanLines() {
    Child.Result result =
        Jvms.current().agent("report=" + report()).run(Commands.class, "wrapped", "settle").ok();
    assertThat(result.out().lines()).containsExactly("wrapped done", "settle true");
    assertThat(Jvms.rewritten(Jvms.report(report()))).containsExactly("Wrapped#getAsLong");
  }

  @Test
  void leavesAnObjectAloneThatIsSeenToEscapeEveryTime() {
    try (Child child =
        ChildJvm.on(Jdk.current()).agent("log=debug").start(Commands.class, "escaping", "spin")) {
      child.await(
          "a verdict",
          () ->
              Optional.of(child.err())
                  .filter(log -> log.matches("(?s).*Escaping#getAsLong for \\d+ ms: 0 gains.*")));
      child.send("");
      assertThat(child.finish().ok().err()).doesNotContain("rewrite of");
    }
  }

  @Test
  void revertsARewriteThatNoLongerHelps() {
    try (Child child =
        ChildJvm.on(Jdk.current())
            .agent("log=info,report=" + report())
            .start(Commands.class, "escaping", "escape-rarely", "spin", "escape-always", "spin")) {
      Jvms.awaitLog(child, "rewrite of programs.controller.Escaping#getAsLong");
      child.send("");
      Jvms.awaitLog(child, "revert of programs.controller.Escaping#getAsLong");
      child.send("");
      child.finish().ok();
    }
    assertThat(Jvms.rewritten(Jvms.report(report()))).isEmpty();
  }

  @Test
  void leavesTheClassOfALoopThatNeverReturnsAlone() {
    try (Child child = Jvms.current().agent("log=debug,report=" + report()).start(Endless.class)) {
      child.await(
          "two windows",
          () -> Optional.of(child.err()).filter(log -> log.split("sampled ", -1).length > 2));
      assertThat(child.err()).doesNotContain("asked about");
      child.send("");
      assertThat(child.finish().ok().out()).startsWith("true");
    }
    assertThat(Jvms.rewritten(Jvms.report(report()))).isEmpty();
  }

  @Test
  void aPlanMakesTheNextStartRewriteAtLoadEvenWithoutJfr() throws IOException {
    Path plan = folder.resolve("app.plan");
    try (Child child =
        Jvms.current().agent("plan=" + plan).start(Commands.class, "plugins", "spin")) {
      child.await(
          "a plan",
          () ->
              Files.exists(plan)
                  ? Optional.of(Files.readString(plan)).filter(text -> text.contains("Plugins$E"))
                  : Optional.empty());
    }

    try (Child child =
        Jvms.current()
            .flags(WITHOUT_JFR)
            .agent("plan=" + plan)
            .start(Commands.class, "plugins", "allocates", "wait")) {
      Jvms.awaitLog(child, "no jdk.jfr module");
      Child.Result result = child.finish().ok();
      assertThat(result.out()).contains("allocates false");
      assertThat(result.err().lines()).hasSize(1);
    }
  }

  @Test
  void aStaleOrDamagedPlanIsIgnoredWithAWarning() throws IOException {
    Path plan = folder.resolve("app.plan");
    PlanFile.write(
        plan,
        new Plan(
            List.of(
                new Plan.Method(
                    "programs/controller/Summing", "getAsLong", "()J", 1, List.of(), Map.of()))));
    Child.Result stale =
        Jvms.current()
            .flags(WITHOUT_JFR)
            .agent("plan=" + plan)
            .run(Commands.class, "allocates")
            .ok();
    assertThat(stale.out()).contains("allocates true");
    assertThat(stale.err()).contains("is stale: programs.controller.Summing has changed");

    Files.writeString(plan, Files.readString(plan).replace("Summing", "Summinh"));
    assertThat(Jvms.current().agent("plan=" + plan).run(Commands.class, "result").ok().err())
        .contains("is ignored: it is damaged");
  }

  @Test
  void anEarlierChangeByALaterAgentIsSeen() throws IOException {
    ChildJvm jvm =
        Jvms.current().agent("report=" + report()).flags(Jvms.otherAgent(folder) + "=plain");

    assertThat(jvm.run(Commands.class, "settle", "result").ok().out().lines())
        .containsExactly("settle true", "result 2000501500 2000501500");
    Jvms.report(report());
  }

  @Test
  void aShortProgramLoadsNoOptimiser() {
    String loaded =
        Jvms.current()
            .agent("")
            .flags("-Xlog:class+load")
            .run(programs.shell.Hello.class)
            .ok()
            .out();

    // On a very slow machine even this program may outlast the wait for the end of start-up.
    assertThat(loaded.substring(0, loaded.indexOf("programs.shell.Hello source")))
        .contains("dev.escapade.agent.controller.Controller ")
        .doesNotContain(" org.objectweb", "Optimizer", " jdk.jfr.", "controller.Session");
  }

  @Test
  void twentyThousandClassesCostUnder32Megabytes() {
    long plain =
        Long.parseLong(Jvms.current().run(ManyClasses.class, folder.toString()).ok().out().strip());
    long used =
        Long.parseLong(
            Jvms.current()
                .agent("")
                .run(ManyClasses.class, folder.toString(), "settle")
                .ok()
                .out()
                .strip());

    assertThat(used - plain).isLessThan(32 << 20);
  }
}
