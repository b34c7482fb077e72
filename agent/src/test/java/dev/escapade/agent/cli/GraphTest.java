package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.explain.Zoo;

class GraphTest {
  @TempDir Path work;
  private Path jar;

  @BeforeEach
  void pack() throws IOException {
    jar = Cli.jar(work.resolve("zoo.jar"), Cli.filesOf(Zoo.class));
  }

  private JsonNode graph(Object... arguments) {
    return Child.json(
        Cli.run(Stream.concat(Stream.of("graph", jar, "--json"), Stream.of(arguments)).toArray())
            .ok()
            .out());
  }

  private static String brief(JsonNode id) {
    return id.asText()
        .replace("programs.explain.", "")
        .replace("Zoo$", "")
        .replaceAll("\\(\\S*", "");
  }

  private static List<String> edges(JsonNode graph) {
    return Cli.items(graph.get("edges")).stream()
        .map(
            edge ->
                brief(edge.get("from"))
                    + " > "
                    + brief(edge.get("to"))
                    + " "
                    + edge.get("kind").asText())
        .toList();
  }

  private static List<String> unreachable(JsonNode graph) {
    return Cli.items(graph.get("nodes")).stream()
        .filter(node -> node.get("kind").asText().equals("unreachable"))
        .map(node -> brief(node.get("id")))
        .toList();
  }

  @Test
  void theCallGraphClassifiesEachCall() {
    assertThat(edges(graph()))
        .contains(
            "Zoo#main > Zoo#round direct",
            "Zoo#round > Farmer#feed monomorphic",
            "Farmer#feed > Dog#legs polymorphic",
            "Farmer#feed > Hen#legs polymorphic",
            "Zoo#fresh > Dog#legs monomorphic",
            "Zoo#main > unknown callee outside",
            "unknown caller > Hen#toString outside",
            "unknown caller > Zoo#referenced outside",
            "unknown caller > Zoo#reflected outside")
        .doesNotContain("Zoo#fresh > Hen#legs polymorphic", "unknown caller > Zoo#round outside");
  }

  @Test
  void whatIsUnreachableDependsOnTheEntries() {
    assertThat(unreachable(graph())).containsExactly("Zoo#unused");
    assertThat(unreachable(graph("--entry", "Zoo#main")))
        .containsExactlyInAnyOrder("Zoo#unused", "Zoo#spare", "Zoo#<init>");
  }

  @Test
  void allReturnsShareOneEdgeToEachCaller() {
    List<String> edges = edges(graph("Zoo#round", "--view", "interprocedural"));
    assertThat(edges).filteredOn(edge -> edge.endsWith("> Zoo#round normal exit flow")).hasSize(2);
    assertThat(edges).filteredOn(edge -> edge.startsWith("Zoo#round normal exit >")).hasSize(1);
    assertThat(edges)
        .filteredOn(edge -> edge.matches("Zoo#main v\\d+ > Zoo#round v\\d+ argument"))
        .hasSize(2);
    assertThat(edges).anyMatch(edge -> edge.startsWith("Farmer#feed exceptional exit > Zoo#round"));
  }

  @Test
  void theSsaFormHasPhisAndExceptionEdges() {
    JsonNode graph = graph("Zoo#round");
    assertThat(graph.get("nodes").toString()).contains("Phi", "Catch");
    assertThat(edges(graph)).anyMatch(edge -> edge.endsWith(" exception"));
    assertThat(Cli.run("graph", jar, "--view", "pie").exit()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ssa", "interprocedural", "calls"})
  void graphvizDrawsEachViewAndShowsNamesAsText(String view) throws IOException {
    Path file =
        Files.writeString(
            work.resolve("zoo.dot"), Cli.run("graph", jar, "Zoo", "--view", view).ok().out());
    Child.Result drawn =
        Child.start(new ProcessBuilder(Programs.require("dot"), "-Tsvg", file.toString()))
            .finish()
            .ok();
    assertThat(drawn.out())
        .contains(
            view.equals("calls") ? "&lt;init&gt;" : "&quot;quoted&quot; \\N &amp;lt; &lt;b&gt;");
  }
}
