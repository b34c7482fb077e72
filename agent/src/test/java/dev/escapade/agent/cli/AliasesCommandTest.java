package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.explain.Zoo;

class AliasesCommandTest {
  @TempDir Path work;

  @Test
  void printsSetsAndTypesForEachLine() throws IOException {
    Path jar = Cli.jar(work.resolve("zoo.jar"), Cli.filesOf(Zoo.class));
    assertThat(Cli.run("aliases", jar, "Zoo#round", "--entry", "Zoo#main").ok().out())
        .contains(
            "{animal, animals[]}  new Zoo$Hen at Zoo.main:",
            "keeper: Zoo$Farmer",
            "animal: Zoo$Hen");
    JsonNode json = Child.json(Cli.run("aliases", "-cp", jar, "Zoo#round", "--json").ok().out());
    assertThat(json.get("version").asInt()).isEqualTo(1);
    assertThat(json.at("/methods/0/lines/0/types/keeper/0").asText())
        .isEqualTo("? extends programs.explain.Zoo$Keeper");
    assertThat(Cli.run("aliases", jar, "Zoo").exit()).isEqualTo(2);
    assertThat(Cli.run("aliases", jar, "Zoo#unused", "--entry", "Zoo#main").err())
        .contains("no analysed call");
  }
}
