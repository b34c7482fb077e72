package dev.escapade.reoptimizer.emit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Checker;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.ClassAssembler;
import dev.escapade.reoptimizer.Library;
import dev.escapade.reoptimizer.Rewrite;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Takes every method of real libraries to SSA and back, and has the JVM verify the result. */
class RoundTripTest {
  @ParameterizedTest
  @ValueSource(
      classes = {
        com.google.common.collect.ImmutableList.class,
        org.h2.Driver.class,
        org.apache.commons.math3.complex.Complex.class,
        kotlin.Unit.class,
        scala.Option.class
      })
  void everyMethodSurvives(Class<?> sample) throws Exception {
    try (Library library = Library.of(sample)) {
      Map<String, byte[]> rewritten = new TreeMap<>();
      Map<String, Integer> refusals = new TreeMap<>();
      int methods = 0;
      long before = 0;
      long after = 0;
      for (ClassInfo type : library.classes()) {
        List<Rewrite> rewrites = new ArrayList<>();
        for (MethodInfo method : type.methods()) {
          if (method.hasCode()) {
            methods++;
            try {
              Graph graph = SsaBuilder.build(method);
              Checker.check(graph);
              Rewrite rewrite = Emitter.emit(graph, 1, 60_000, false);
              rewrites.add(rewrite);
              before += CodeSize.of(method.code());
              after += CodeSize.of(rewrite.code());
            } catch (Refusal refusal) {
              refusals.merge(refusal.reason(), 1, Integer::sum);
            } catch (RuntimeException e) {
              throw new AssertionError(method.toString(), e);
            }
          }
        }
        try {
          rewritten.put(type.name(), ClassAssembler.assemble(type, rewrites));
        } catch (Refusal refusal) {
          refusals.merge(refusal.reason(), rewrites.size(), Integer::sum);
        }
      }
      int refused = refusals.values().stream().mapToInt(count -> count).sum();
      System.out.printf(
          "%s: %d methods, %d refused %s, code size %.2fx%n",
          library, methods, refused, refusals, (double) after / before);
      assertThat(library.verificationErrors(rewritten)).isEmpty();
      assertThat(methods).isGreaterThan(5000);
      assertThat(refused).isLessThan(methods / 200);
      assertThat(after).isLessThan(before * 5 / 4);
    }
  }
}
