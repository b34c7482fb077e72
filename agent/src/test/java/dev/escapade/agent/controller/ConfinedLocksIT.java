package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.controller.Handover;

/** The proof that an object stays in its thread, when the code that it rests on changes. */
class ConfinedLocksIT {
  @TempDir Path folder;

  private List<String> run(Jdk jdk, String options) throws IOException {
    return Jvms.on(jdk)
        .agent("mode=eager" + options)
        .flags(Jvms.otherAgent(folder))
        .run(Handover.class)
        .ok()
        .out()
        .lines()
        .toList();
  }

  @OnEachJdk
  void aRedefinitionInsideTheLockFindsItHeld(Jdk jdk) throws IOException {
    assertThat(run(jdk, ""))
        .containsExactly(
            "monitors 0",
            "monitors 0",
            "published, holds true",
            "published, holds false",
            "monitors 1");
  }

  @Test
  void nothingIsProvedFromAnExcludedClass() throws IOException {
    assertThat(run(Jdk.current(), ",exclude=programs.controller.Handover$Sink"))
        .contains("monitors 1")
        .doesNotContain("monitors 0");
  }
}
