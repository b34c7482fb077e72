package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.locality.Bank;
import programs.locality.Detours;
import programs.locality.Jobs;
import programs.locality.Pipelines;

class LocalityCommandTest {
  @TempDir Path work;

  private Path jar(Class<?> main) throws IOException {
    return Cli.jar(work.resolve("program.jar"), Cli.filesOf(main.getNestHost()));
  }

  private JsonNode analyse(Class<?> main) throws IOException {
    return Child.json(
        Cli.run("locality", jar(main), "--main", main.getName(), "--json").ok().out());
  }

  /** The verdict and the users of each site of a type. */
  private static List<String> sites(JsonNode json, String type) {
    return Cli.items(json.get("sites")).stream()
        .filter(site -> site.get("type").asText().endsWith(type))
        .map(site -> site.get("verdict").asText() + " " + site.findValuesAsText("activity"))
        .toList();
  }

  private static List<String> activities(JsonNode json) {
    return Cli.items(json.get("activities")).stream()
        .map(each -> each.get("name").asText() + (each.get("many").asBoolean() ? "*" : ""))
        .toList();
  }

  @Test
  void tellsThreadsApartAndKeepsEachPairTogether() throws IOException {
    JsonNode json = analyse(Pipelines.class);
    assertThat(json.get("version").asInt()).isEqualTo(1);
    assertThat(activities(json))
        .containsExactly("main", "outside*", "thread-1", "thread-2", "thread-3", "thread-4");
    assertThat(sites(json, "$Reading")).containsExactly("shared [thread-1, thread-2]");
    assertThat(sites(json, "$Word")).containsExactly("shared [thread-3, thread-4]");
    // The thread's own field leads to these, but no other thread follows it.
    assertThat(sites(json, "$Mean")).containsExactly("confined [thread-2]");
    assertThat(json.get("activities").findValuesAsText("node").subList(2, 6))
        .containsExactly("0", "0", "1", "1");
    assertThat(json.get("imprecision")).isEmpty();
  }

  @Test
  void threadsStartedInALoopCountAsMany() throws IOException {
    JsonNode json = analyse(Bank.class);
    assertThat(activities(json))
        .containsExactly("main", "outside*", "thread-1*", "thread-2", "thread-3");
    assertThat(sites(json, "$Rates")).containsExactly("shared [thread-1]");
    assertThat(sites(json, "$Transfer")).containsExactly("confined [thread-1]");
  }

  @Test
  void poolsQueuesAndParallelStreamsCountAsMany() throws IOException {
    JsonNode json = analyse(Jobs.class);
    assertThat(activities(json))
        .containsExactly("main", "outside*", "task-1*", "task-2*", "parallel-stream-1*");
    assertThat(sites(json, "$Letter")).containsExactly("shared [main, outside, task-2]");
    assertThat(sites(json, "$Digits"))
        .containsExactlyInAnyOrder("confined [task-1]", "confined [parallel-stream-1]");
  }

  @Test
  void printsTextAndDot() throws IOException {
    Path jar = jar(Bank.class);
    assertThat(Cli.run("locality", jar, "--main", "Bank", "--nodes", 1).ok().out())
        .contains("thread-1 (many): node 0, win ", "runs Bank$Teller#run()", "used by main (work ")
        .containsPattern("Bank\\$Page in main:\\d+: shared, with thread-3 on node 0");
    assertThat(Cli.run("locality", jar, "Teller", "--main", "Bank", "--dot").ok().out())
        .startsWith("digraph \"locality\"")
        .contains("label=\"node 1\"", "Bank$Transfer in run")
        .doesNotContain("Bank$Page in");
  }

  @Test
  void saysWhereReflectionCostPrecision() throws IOException {
    assertThat(Cli.run("locality", jar(Detours.class), "--main", "Reflective").ok().out())
        .contains("Precision given up: reflection", "  programs.locality.Detours$Reflective.main:");
  }

  @Test
  void namesWhatIsWrongWithTheInput() throws IOException {
    Path jar = jar(Bank.class);
    assertThat(Cli.run("locality", "--help").ok().out()).contains("locality app.jar --main");
    assertThat(Cli.run("locality", jar).exit()).isEqualTo(2);
    assertThat(Cli.run("locality", jar, "--main", "Bank", "--nodes", 0).err())
        .contains("--nodes is at least 1");
    assertThat(Cli.run("locality", jar, "--main", "Bank", "--json", "--dot").exit()).isEqualTo(2);
    assertThat(Cli.run("locality", jar, "--main", "Teller").err()).contains("has no main method");
    assertThat(Cli.run("locality", jar, "--main", "Mint").err()).contains("no class Mint");

    Map<String, byte[]> files = Cli.filesOf(Bank.class);
    files.put("programs/locality/Bank$Page.class", new byte[] {1, 2, 3});
    Child.Result damaged = Cli.run("locality", Cli.jar(jar, files), "--main", "Bank");
    assertThat(damaged.exit()).isEqualTo(1);
    assertThat(damaged.err()).contains("Bank$Page.class cannot be read");
    assertThat(damaged.out()).contains("not on the class path", "programs.locality.Bank$Page");
  }
}
