package dev.escapade.reoptimizer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Optimises an even sample of real classes, and has the JVM verify the result. */
class OptimizedLibraryTest {
  private static final int CLASSES = 80;

  @Test
  void aMethodThatUsesUpItsEffortKeepsTheGainsThatWereCheap() throws Exception {
    try (Library library = Library.of(com.google.common.io.Files.class)) {
      Optimizer optimizer = new Optimizer(Settings.DEFAULT);
      List<Outcome> outcomes =
          library.classes().stream()
              .filter(type -> type.name().equals("com/google/common/io/Files"))
              .flatMap(type -> type.methods().stream())
              .filter(method -> method.name().matches("copy|readBytes"))
              .map(method -> optimizer.optimize(method, Profile.NONE, 1, 0))
              .toList();
      assertThat(outcomes)
          .allMatch(outcome -> outcome.refusal() == null)
          .anyMatch(outcome -> outcome.rewrite() != null);
    }
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        org.h2.Driver.class,
        org.apache.commons.math3.complex.Complex.class,
        scala.Option.class
      })
  void rewrittenClassesPassTheVerifier(Class<?> sample) throws Exception {
    try (Library library = Library.of(sample)) {
      Optimizer optimizer = new Optimizer(Settings.DEFAULT);
      List<ClassInfo> classes = library.classes();
      Map<String, byte[]> rewritten = new TreeMap<>();
      for (int i = 0; i < CLASSES; i++) {
        ClassInfo type = classes.get(i * classes.size() / CLASSES);
        List<Rewrite> rewrites = new ArrayList<>();
        for (MethodInfo method : type.methods()) {
          Optional.ofNullable(optimizer.optimize(method, Profile.NONE, 1, 0).rewrite())
              .ifPresent(rewrites::add);
        }
        if (!rewrites.isEmpty()) {
          rewritten.put(type.name(), ClassAssembler.assemble(type, rewrites));
        }
      }
      assertThat(rewritten).isNotEmpty();
      assertThat(library.verificationErrors(rewritten)).isEmpty();
    }
  }
}
