package dev.escapade.analysis.escape;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.annotation.Producer;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.world.MethodInfo;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.math3.complex.Complex;
import org.junit.jupiter.api.Test;
import samples.Escapes;

class LoadTimeAnalysisTest {
  @Test
  void bindsExactlyTheAllocationsThatSayTheyAreBound() {
    Graphs graphs = new Graphs();
    EscapeAnalysis analysis = new EscapeAnalysis(graphs, Claims.NONE);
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
      assertThat(analysis.boundAllocations(method).sites().contains(first.position().index()))
          .as(method.name())
          .isEqualTo(method.name().startsWith("bound"));
    }
  }

  @Test
  void annotatedClassesGiveTheSameResult() throws IOException {
    Map<String, byte[]> files =
        Samples.classesBeside(Complex.class, "org/apache/commons/math3/geometry");
    Set<String> plain = new Survey(files).run(false).sites();
    files.replaceAll((name, bytes) -> Producer.annotate(bytes));
    assertThat(plain)
        .isNotEmpty()
        .isEqualTo(new Survey(files).run(false).sites())
        .isEqualTo(new Survey(files).run(true).sites());
  }

  @Test
  void reanalysisEqualsAFullRun() throws IOException {
    Map<String, byte[]> files = Samples.classesBeside(Escapes.class, "samples/Escapes");
    Survey survey = new Survey(files).run(false);
    Set<String> before = survey.sites();
    for (String name : List.copyOf(files.keySet())) {
      files.put(name, Survey.leaking(files.get(name)));
      survey.change(name, files.get(name));
      assertThat(survey.sites()).isEqualTo(new Survey(files).run(false).sites());
    }
    assertThat(survey.sites()).isNotEqualTo(before);
  }
}
