package dev.escapade.analysis.pointsto;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import org.junit.jupiter.api.Test;
import samples.Escapes;

class PointsToAnalysisTest {
  @Test
  void capturesExactlyTheAllocationsThatDoNotEscape() {
    Graphs graphs = new Graphs();
    List<MethodInfo> cases =
        Samples.of(Escapes.class).methods().stream()
            .filter(method -> method.name().matches("(bound|captured|escapes).*"))
            .toList();
    assertThat(cases).hasSizeGreaterThan(15);
    for (MethodInfo method : cases) {
      Node first =
          graphs.require(method).nodes().stream()
              .filter(Declared::allocates)
              .findFirst()
              .orElseThrow();
      assertThat(new PointsToAnalysis(graphs).captured(method).contains(first.position().index()))
          .as(method.name())
          .isEqualTo(!method.name().startsWith("escapes"));
    }
  }
}
