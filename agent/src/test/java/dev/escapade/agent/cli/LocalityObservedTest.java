package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.locality.Bank;
import programs.locality.Detours;
import programs.locality.Jobs;
import programs.locality.Pipelines;

/** Compares what {@code locality} says with what the threads of a run really do. */
class LocalityObservedTest {
  private static final int NODES = 2;

  @TempDir Path work;
  private final Map<String, JsonNode> sites = new HashMap<>();
  private final Map<String, Integer> nodes = new HashMap<>();
  private List<ObservedRun.Life> lives;

  private void analyseAndRun(Class<?> main) throws Exception {
    Map<String, byte[]> files = Cli.filesOf(main.getNestHost());
    Path jar = Cli.jar(work.resolve("program.jar"), files);
    JsonNode json =
        Child.json(
            Cli.run("locality", jar, "--main", main.getName(), "--nodes", NODES, "--json")
                .ok()
                .out());
    for (JsonNode site : json.get("sites")) {
      String method = withoutParameters(site.get("method"));
      sites.put(site.get("class").asText() + "#" + method + "@" + site.get("index"), site);
    }
    for (JsonNode activity : json.get("activities")) {
      activity
          .get("runs")
          .forEach(method -> nodes.put(withoutParameters(method), activity.get("node").asInt()));
    }
    lives = ObservedRun.of(files, main);
    assertThat(sites.keySet()).containsAll(lives.stream().map(life -> life.site).toList());
  }

  private static String withoutParameters(JsonNode method) {
    return method.asText().replaceFirst("\\(.*", "");
  }

  private boolean isCalledConfined(ObservedRun.Life life) {
    return sites.get(life.site).get("verdict").asText().equals("confined");
  }

  private void assertNothingConfinedIsShared() {
    assertThat(lives.stream().filter(life -> life.threads.size() > 1))
        .isNotEmpty()
        .filteredOn(this::isCalledConfined)
        .extracting(life -> sites.get(life.site))
        .isEmpty();
  }

  @ParameterizedTest
  @ValueSource(classes = {Pipelines.class, Bank.class, Jobs.class})
  void verdictsHoldAndThePlacementBeatsRoundRobin(Class<?> main) throws Exception {
    analyseAndRun(main);
    assertNothingConfinedIsShared();
    assertThat(lives).anyMatch(this::isCalledConfined);
    assertThat(Set.copyOf(nodes.values())).hasSize(NODES);

    Map<String, Integer> inTurn = new HashMap<>();
    new TreeSet<>(nodes.keySet()).forEach(entry -> inTurn.put(entry, inTurn.size() % NODES));
    int placed = 0;
    int dealt = 0;
    int whereMade = 0;
    for (int i = 0; i < lives.size(); i++) {
      ObservedRun.Life life = lives.get(i);
      JsonNode node = sites.get(life.site).get("node");
      placed += remoteCalls(life, node.isNull() ? nodes.get(life.maker) : node.asInt(), nodes);
      dealt += remoteCalls(life, i % NODES, inTurn);
      whereMade += remoteCalls(life, inTurn.get(life.maker), inTurn);
    }
    System.out.printf(
        "%s: %d calls cross nodes; round-robin %d, or %d if objects stay where they are made%n",
        main.getSimpleName(), placed, dealt, whereMade);
    assertThat(placed).isLessThan(dealt).isLessThan(whereMade);
  }

  private static int remoteCalls(ObservedRun.Life life, int home, Map<String, Integer> threads) {
    return life.calls.entrySet().stream()
        .filter(calls -> threads.get(calls.getKey()) != home)
        .mapToInt(Map.Entry::getValue)
        .sum();
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        Detours.Containers.class,
        Detours.ThroughTheJdk.class,
        Detours.Reflective.class,
        Detours.Proxied.class,
        Detours.Twice.class
      })
  void noDetourHidesSharing(Class<?> main) throws Exception {
    analyseAndRun(main);
    assertNothingConfinedIsShared();
  }
}
