package dev.escapade.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import programs.streams.Baskets;
import programs.streams.Pipelines;

/** Loops do what the running JDK's pipelines do, and allocate nothing of their own. */
class StreamsIT {
  @TempDir Path folder;

  /** Without C2, so that only the agent removes allocations. */
  private static ChildJvm jvm(Jdk jdk) {
    return ChildJvm.on(jdk).flags("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
  }

  @OnEachJdk
  void everyOperationBehavesAsInTheJdk(Jdk jdk) {
    Path report = folder.resolve("report.json");
    List<String> expected = jvm(jdk).run(Pipelines.class).ok().out().lines().toList();
    var fused =
        jvm(jdk)
            .agent("mode=eager,include=programs.streams.*,report=" + report)
            .run(Pipelines.class)
            .ok();

    List<String> actual = fused.out().lines().toList();
    assertThat(actual.size()).isEqualTo(expected.size());
    for (int i = 0; i < expected.size(); i++) {
      assertThat(actual.get(i)).isEqualTo(expected.get(i));
    }
    assertThat(String.join("\n", expected))
        .contains(
            "ConcurrentModificationException",
            "Accept exceeded fixed size",
            "out of bounds for length",
            "Stream size exceeds",
            "IllegalArgumentException: -1",
            "already been operated upon");
    assertThat(fused.err().lines().filter(line -> line.startsWith("jdk ")))
        .containsExactly(
            "jdk LeftAlone.alreadySorted",
            "jdk LeftAlone.closed",
            "jdk LeftAlone.inLoop",
            "jdk LeftAlone.limitAfterFlatMap",
            "jdk LeftAlone.stagesBeforeAnEarlyEnd",
            "jdk LeftAlone.twice",
            "jdk LeftAlone.unknownInnerStreams");
    assertThat(Child.json(report).at("/summary/failures").asInt(-1)).isZero();
  }

  @OnEachJdk
  void pipelinesAllocateNothingUnlessThePassIsOff(Jdk jdk) {
    String eager = "mode=eager,include=programs.streams.*";
    String[] off =
        jvm(jdk)
            .agent(eager + ",disable=streams")
            .run(Baskets.class)
            .ok()
            .out()
            .strip()
            .split(" ", -1);

    assertThat(Integer.parseInt(off[1])).isGreaterThan(500);
    assertThat(jvm(jdk).agent(eager).run(Baskets.class).ok().out().strip())
        .isEqualTo(off[0] + " 0");
  }
}
