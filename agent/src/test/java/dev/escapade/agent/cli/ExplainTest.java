package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.explain.Shop;

class ExplainTest {
  @TempDir Path work;
  private Path jar;

  @BeforeEach
  void pack() throws IOException {
    jar = Cli.jar(work.resolve("shop.jar"), Cli.filesOf(Shop.class));
  }

  private List<JsonNode> sites(String subject) {
    return Cli.items(
        Child.json(Cli.run("explain", "--class-path", jar, subject, "--json").ok().out())
            .get("sites"));
  }

  @Test
  void givesTheVerdictWrittenOnEachLine() throws IOException {
    List<String> source = Files.readAllLines(Path.of("src/test/java/programs/explain/Shop.java"));
    Set<String> expected = new TreeSet<>();
    for (int i = 0; i < source.size(); i++) {
      if (source.get(i).contains(" // ")) {
        expected.add((i + 1) + " " + source.get(i).replaceAll(".* // ", ""));
      }
    }
    assertThat(
            sites("programs.explain.Shop").stream()
                .filter(
                    site ->
                        site.get("inlinedAt").isEmpty()
                            && !site.get("method").asText().equals("main"))
                .map(site -> site.get("line") + " " + site.get("verdict").asText()))
        .containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void followsAKeptObjectThroughTheCallsToWhereItEscapes() {
    JsonNode site = sites("Shop#leak").get(0);
    assertThat(site.get("reason").asText()).contains("static field programs.explain.Shop.kept");
    assertThat(site.get("chain").findValuesAsText("method"))
        .containsExactly("leak", "pass", "store");
    assertThat(Cli.run("explain", jar, "Shop#leak(long)").ok().out())
        .containsSubsequence(
            "kept: it is stored",
            "through programs.explain.Shop.pass(Shop.java:",
            "at      programs.explain.Shop.store(Shop.java:");
  }

  @Test
  void keepsNotEscapingApartFromRemoved() {
    JsonNode site = sites("Shop#buffer").get(0);
    assertThat(site.get("verdict").asText()).isEqualTo("kept");
    assertThat(site.get("escapes").asBoolean()).isFalse();
    assertThat(site.get("reason").asText()).contains("constant length");
  }

  @Test
  void thePointsToAnalysisSeesThroughLocalObjects() {
    assertThat(sites("Shop#held").get(0).get("escapes").asBoolean()).isTrue();
    assertThat(Cli.run("explain", jar, "Shop#held", "--points-to").ok().out())
        .contains("int[] kept, though it does not escape");
  }

  @ParameterizedTest
  @ValueSource(strings = {"local", "total", "locked", "checked"})
  void anExpectationHoldsWhereNothingIsLeft(String method) {
    assertThat(Cli.run("explain", jar, "--expect-no-allocation", "Shop#" + method).ok().out())
        .contains("OK: ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"rare", "leak", "buffer", "indirect"})
  void anExpectationFailsWhereTheMethodOrACalleeAllocates(String method) {
    Child.Result result = Cli.run("explain", jar, "--expect-no-allocation", "Shop#" + method);
    assertThat(result.exit()).isEqualTo(1);
    assertThat(result.out()).contains("FAILED: programs.explain.Shop#" + method);
  }

  @Test
  void readsSpringBootJarsWithTheirLibraries() throws IOException {
    Map<String, byte[]> library = Cli.filesOf(Shop.class);
    byte[] shop = library.remove("programs/explain/Shop.class");
    Path boot =
        Cli.jar(
            work.resolve("boot.jar"),
            Map.of(
                "BOOT-INF/classes/programs/explain/Shop.class",
                shop,
                "BOOT-INF/lib/price.jar",
                Files.readAllBytes(Cli.jar(work.resolve("price.jar"), library))));
    assertThat(Cli.run("explain", boot).ok().out())
        .contains("Shop$Price removed")
        .doesNotContain("Shop$Price#");
  }

  @Test
  void namesWhatIsWrongWithItsArguments() throws IOException {
    assertThat(Cli.run("explain").exit()).isEqualTo(2);
    assertThat(Cli.run("explain", work.resolve("no.jar")).err()).contains("no.jar does not exist");
    assertThat(Cli.run("explain", jar, "Till").err()).contains("no class Till");
    Child.Result misspelt = Cli.run("explain", jar, "--expect-no-allocation", "Shop#totl");
    assertThat(misspelt.exit()).isEqualTo(1);
    assertThat(misspelt.err()).contains("no method totl", "total");
    Path broken = Cli.folder(work.resolve("broken"), Map.of("A.class", new byte[] {1, 2}));
    assertThat(Cli.run("explain", broken).err()).contains("A.class cannot be read");
  }
}
