package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.controller.Commands;
import programs.controller.Storm;

/** Load-time rewriting, among other agents and class loaders. */
class EagerIT {
  private static final String ORIGINAL = "result 1000500500 1000500500";
  private static final String CHANGED = "result 2000501500 2000501500";

  @TempDir Path folder;

  private Path report() {
    return folder.resolve("report.json");
  }

  private String eager(String more) {
    return "mode=eager,report=" + report() + more;
  }

  private static Stream<String> run(ChildJvm jvm, String... commands) {
    return jvm.run(Commands.class, commands).ok().out().lines();
  }

  @OnEachJdk
  void rewritesAtLoadAndReportsTheSite(Jdk jdk) {
    assertThat(
            run(
                Jvms.on(jdk).agent(eager(",dump=" + folder.resolve("dump"))),
                "result",
                "allocates"))
        .containsExactly(ORIGINAL, "allocates false");

    JsonNode report = Jvms.report(report());
    assertThat(Jvms.rewritten(report)).contains("Summing#getAsLong");
    assertThat(report.get("sites"))
        .anySatisfy(
            site -> {
              assertThat(site.get("class").asText()).isEqualTo("programs.controller.Summing");
              assertThat(site.get("type").asText()).isEqualTo("programs.controller.Cell");
              assertThat(site.get("verdict").asText()).isEqualToIgnoringCase("removed");
            });
    assertThat(folder.resolve("dump").toFile().list())
        .anyMatch(name -> name.contains("Summing#getAsLong") && name.endsWith(".txt"))
        .anyMatch(name -> name.contains("Summing") && name.endsWith(".class"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "exclude=programs.controller.Scale",
        "include=com.acme.*",
        "skip=*Summing#getAsLong",
        "disable=inline"
      })
  void optionsLeaveAMethodAlone(String option) {
    assertThat(run(Jvms.current().agent(eager("," + option)), "result", "allocates"))
        .containsExactly(ORIGINAL, "allocates true");
  }

  @Test
  void observeReportsAndChangesNothing() {
    assertThat(run(Jvms.current().agent("mode=observe,report=" + report()), "allocates"))
        .containsExactly("allocates true");

    JsonNode report = Jvms.report(report());
    assertThat(Jvms.rewritten(report)).isEmpty();
    assertThat(report.at("/summary/sitesRemoved").asInt()).isPositive();
  }

  @ParameterizedTest
  @org.junit.jupiter.params.provider.CsvSource({
    "plain,true",
    "plain,false",
    "retransforming,true",
    "retransforming,false"
  })
  void anotherAgentsChangeAtLoadTakesEffect(String kind, boolean first) throws IOException {
    String other = Jvms.otherAgent(folder) + "=" + kind;
    ChildJvm jvm =
        first
            ? Jvms.current().flags(other).agent(eager(""))
            : Jvms.current().agent(eager("")).flags(other);

    if (kind.equals("plain")) {
      // What a transformer that cannot retransform produces is simply the class's code.
      assertThat(run(jvm, "result", "settle", "result"))
          .containsExactly(CHANGED, "settle true", CHANGED);
    } else {
      assertThat(run(jvm, "result", "allocates")).containsExactly(CHANGED, "allocates true");
    }
    Jvms.report(report());
  }

  @OnEachJdk
  void reanalysisKeepsTheRedefinitionOfARewrittenClass(Jdk jdk) throws IOException {
    ChildJvm jvm = Jvms.on(jdk).agent(eager("")).flags(Jvms.otherAgent(folder));

    assertThat(
            run(
                    jvm,
                    "result",
                    "redefine-slowly",
                    "result",
                    "settle",
                    "result",
                    "retransform-unchanged",
                    "result")
                .filter(line -> !line.endsWith("done")))
        .containsExactly(ORIGINAL, CHANGED, "settle true", CHANGED, CHANGED);
    assertThat(Jvms.report(report()).at("/summary/reanalyses").asInt()).isBetween(1, 4);
  }

  @Test
  void aMethodThatKeepsBeingInvalidatedIsLeftAlone() throws IOException {
    List<String> commands = new ArrayList<>();
    for (int i = 0; i < Reanalysis.MAX_INVALIDATIONS; i++) {
      commands.addAll(List.of("settle", "redefine"));
    }
    commands.addAll(List.of("wait", "allocates", "result"));
    ChildJvm jvm = Jvms.current().agent(eager(",log=debug")).flags(Jvms.otherAgent(folder));

    try (Child child = jvm.start(Commands.class, commands.toArray(new String[0]))) {
      Jvms.awaitLog(child, "Summing#getAsLong alone: it has been invalidated");
      assertThat(child.finish().ok().out().lines())
          .doesNotContain("settle false")
          .endsWith("allocates true", CHANGED);
    }
  }

  @OnEachJdk
  void aChildFirstLoaderGetsItsOwnCallee(Jdk jdk) {
    String own = "result 3000502500 1000500500";

    assertThat(run(Jvms.on(jdk).agent(eager("")), "child-first", "result", "settle", "result"))
        .containsExactly("child-first done", own, "settle true", own);
    assertThat(Jvms.report(report()).at("/summary/guardEvents/linkage").asInt()).isOne();
  }

  @OnEachJdk
  void aThousandLoadersWithRewrittenClassesAreCollected(Jdk jdk) {
    assertThat(run(Jvms.on(jdk).agent(eager("")), "unload"))
        .containsExactly("unload 1000 optimised, 0 left");
    Jvms.report(report());
  }

  @OnEachJdk
  void sixteenThreadsLoadClassesWhileGuardsFire(Jdk jdk) throws IOException {
    Child.Result result =
        ChildJvm.on(jdk).agent(eager("")).flags(Jvms.otherAgent(folder)).run(Storm.class, "8").ok();

    assertThat(result.out().lines()).containsExactly("optimised true", "right");
    assertThat(Jvms.report(report()).at("/summary/guardEvents/redefinition").asInt()).isPositive();
  }
}
