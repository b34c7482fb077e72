package dev.escapade.guards.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.differential.Fuzzer.Finding;
import dev.escapade.guards.differential.Javac.Program;
import dev.escapade.guards.differential.Trial.Compiler;
import dev.escapade.guards.differential.Trial.Failed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DifferentialTest {
  private static final int PROGRAMS = 300;

  /** Any change to the grammar gives other programs, so a rare bug may need more of them. */
  private static final int SEARCHED = 3_000;

  private static final int PROFILES = 8;
  private static final List<Program> FIXED = Fuzzer.compile(0, PROGRAMS);
  private static final Compiler REAL = Compiler.real(null);

  @Test
  void generatedProgramsDoTheSameWhenRewritten() {
    Fuzzer fuzzer = new Fuzzer(REAL);
    fuzzer.run(0, FIXED);

    assertThat(fuzzer.findings.stream().limit(1).map(fuzzer::report)).isEmpty();
    assertThat(fuzzer.rewritten).isGreaterThan(PROGRAMS * 3 / 4);
  }

  static List<Path> regressions() throws IOException {
    try (Stream<Path> files =
        Files.list(Library.FOLDER.resolve("dev/escapade/guards/differential/regressions"))) {
      return files.map(Path::toAbsolutePath).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("regressions")
  void programsThatOnceFailedDoTheSame(Path file) throws IOException {
    Program program = Javac.compile(Files.readString(file));
    for (int seed = 0; seed < PROFILES; seed++) {
      assertThat(Trial.run(REAL, program, seed)).isInstanceOf(Trial.Agreed.class);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPlantedBugChangesSomeProgram(PlantedBug bug) throws ReflectiveOperationException {
    assertThat(firstChanged(bug.compiler(), bug.feature)).isPresent();
  }

  @Test
  void aFailureShrinks() throws ReflectiveOperationException {
    PlantedBug bug = PlantedBug.BOXES_HAVE_NO_CACHE;
    Compiler broken = bug.compiler();
    Finding finding = firstChanged(broken, bug.feature).orElseThrow();

    String small = new Fuzzer(broken).shrink(finding);

    assertThat(small.lines()).hasSizeLessThan(16);
    assertThat(small.length()).isLessThan(Generator.program(finding.seed()).toString().length());
    assertThat(Trial.run(broken, Javac.compile(small), finding.seed())).isInstanceOf(Failed.class);
  }

  /** A crash does not count: the comparison itself has to notice. */
  private static Optional<Finding> firstChanged(Compiler compiler, String feature) {
    for (int seed = 0; seed < SEARCHED; seed++) {
      if (Generator.features(seed).contains(feature)
          && Trial.run(compiler, program(seed), seed) instanceof Failed failure
          && failure.kind().equals(Trial.BEHAVIOUR)) {
        return Optional.of(new Finding(seed, failure));
      }
    }
    return Optional.empty();
  }

  private static Program program(int seed) {
    return seed < PROGRAMS ? FIXED.get(seed) : Fuzzer.compile(seed, 1).get(0);
  }
}
