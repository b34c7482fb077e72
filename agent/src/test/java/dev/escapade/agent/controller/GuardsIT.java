package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import dev.escapade.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.controller.RunningFrame;

/** Each guard, with its real event in the middle of an optimised frame. */
class GuardsIT {
  private static final String LOOP = "RunningFrame#loop";

  @TempDir Path folder;

  /** Runs the program with and without Escapade, and returns the report. */
  private JsonNode check(Supplier<ChildJvm> jvm, String options, String[] after, String... event) {
    List<String> plain =
        jvm.get().flags(after).run(RunningFrame.class, event).ok().out().lines().toList();
    Path report = folder.resolve("report.json");
    List<String> optimised;
    try (Child child =
        jvm.get()
            .agent("mode=eager,log=info,report=" + report + options)
            .flags(after)
            .start(RunningFrame.class, event)) {
      if (event[0].equals("subclass")) {
        Jvms.awaitLog(child, "class-loader guard");
      }
      optimised = child.finish().ok().out().lines().toList();
    }
    assertThat(optimised.get(0)).as("the result").isEqualTo(plain.get(0));
    assertThat(Long.parseLong(plain.get(1))).isGreaterThanOrEqualTo(160_000);
    assertThat(Long.parseLong(optimised.get(1))).as("bytes before the event").isLessThan(16_000);
    return Jvms.report(report);
  }

  private JsonNode check(Jdk jdk, String options, String... event) {
    return check(() -> Jvms.on(jdk), options, new String[0], event);
  }

  private static int events(JsonNode report, String guard) {
    return report.at("/summary/guardEvents/" + guard).asInt();
  }

  private static boolean wasReverted(JsonNode report) {
    for (JsonNode event : report.get("timeline")) {
      if (event.get("kind").asText().equalsIgnoreCase("revert")
          && event.get("method").asText().endsWith(LOOP)) {
        return true;
      }
    }
    return false;
  }

  @OnEachJdk
  void aLateSubclassInANewLoaderGetsRealObjects(Jdk jdk) {
    JsonNode report = check(jdk, "", "subclass");

    assertThat(events(report, "class-loader")).isPositive();
    assertThat(Jvms.rewritten(report)).contains(LOOP);
  }

  @ParameterizedTest
  @ValueSource(strings = {"reflection", "handle"})
  void aWrittenFieldIsSeenAndOnlyStrictGuardsWithdraw(String event) {
    JsonNode precise = check(Jdk.current(), "", event);
    assertThat(events(precise, "reflection")).isPositive();
    assertThat(wasReverted(precise)).isFalse();

    assertThat(wasReverted(check(Jdk.current(), ",guards=strict", event))).isTrue();
  }

  @OnEachJdk
  void aNativeLibraryKeepsAndChangesAnObject(Jdk jdk) throws IOException {
    String library = buildLibrary(jdk);

    JsonNode precise = check(jdk, "", "jni", library);
    assertThat(events(precise, "jni")).isOne();
    assertThat(Jvms.rewritten(precise)).contains(LOOP);

    assertThat(Jvms.rewritten(check(jdk, ",guards=strict", "jni", library))).isEmpty();
  }

  private String buildLibrary(Jdk jdk) throws IOException {
    Programs.require("gcc");
    Path library = folder.resolve(System.mapLibraryName("keeper"));
    Path source = ChildJvm.locationOf(GuardsIT.class).resolve("native/keeper.c");
    List<String> command =
        new ArrayList<>(
            List.of("gcc", "-shared", "-fPIC", "-o", library.toString(), source.toString()));
    try (Stream<Path> includes =
        Files.walk(jdk.home().resolve("include"), 1, java.nio.file.FileVisitOption.FOLLOW_LINKS)) {
      includes.filter(Files::isDirectory).forEach(include -> command.add("-I" + include));
    }
    try (Child gcc = Child.start(new ProcessBuilder(command))) {
      gcc.finish().ok();
    }
    return library.toString();
  }

  @OnEachJdk
  void anEarlierAgentRedefinesAnInlinedCallee(Jdk jdk) throws IOException {
    String other = Jvms.otherAgent(folder);

    assertThat(
            events(
                check(() -> Jvms.on(jdk).flags(other), "", new String[0], "redefine"),
                "redefinition"))
        .isOne();
  }

  @OnEachJdk
  void aLaterAgentRetransformsAnInlinedCallee(Jdk jdk) throws IOException {
    String[] other = {Jvms.otherAgent(folder)};

    assertThat(events(check(() -> Jvms.on(jdk), "", other, "retransform"), "redefinition"))
        .isPositive();
  }

  @Test
  void aSecurityManagerUndoesEverything() {
    Jdk jdk = Jdk.find(17).orElse(null);
    org.junit.jupiter.api.Assumptions.assumeTrue(jdk != null, "JDK 17 is not installed");

    assertThat(Jvms.rewritten(check(jdk, "", "security"))).isEmpty();
  }
}
