package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.testing.ListTestSuiteBuilder;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.nio.file.Path;
import org.apache.commons.math3.complex.Complex;
import org.hamcrest.Matcher;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.runner.JUnitCore;
import programs.suites.Suites;

/** A slice of {@code scripts/suites}, with one library on each JDK. */
class SuitesIT extends Comparison {
  private static final Path MATH_TESTS = thirdParty("commons-math3-tests.jar");

  @Test
  void commonsMath() {
    compare(Jdk.current(), "math", MATH_TESTS.toString(), "complex.ComplexTest|\\.FractionTest");
  }

  @Test
  void guava() {
    compare(Jdk.find(25).orElse(Jdk.current()), "guava", "ImmutableList");
  }

  private void compare(Jdk jdk, String... arguments) {
    String expected = run(jvm(jdk), arguments);

    assertThat(expected).containsPattern("ran \\d{3}").doesNotContain("failed");
    assertThat(run(jvm(jdk).agent(eager()), arguments)).isEqualTo(expected);
    assertThat(rewritten()).hasSizeGreaterThan(50);
  }

  private static String run(ChildJvm jvm, String... arguments) {
    return jvm.flags("-XX:+UseSerialGC")
        .library(Complex.class, JUnitCore.class, Matcher.class)
        .library(ImmutableList.class, ListTestSuiteBuilder.class, NullMarked.class)
        .classPath(MATH_TESTS)
        .run(Suites.class, arguments)
        .ok()
        .out();
  }
}
