package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import programs.hosts.Work;

/** Extreme classes, in a small heap, beside the usual work, which must still be rewritten. */
class LimitsIT extends Comparison {
  private static final int CHAIN = 10_000;
  private static final int LOOPS = 250;

  @Test
  void aMethodOfNearly64Kilobytes() throws IOException {
    compile(
        "Money m = new Money(1);" + "m = m.plus(new Money(1));".repeat(4_900) + "return m;", "");

    assertThat(Files.size(folder.resolve("Extreme.class"))).isGreaterThan(63_000);
    assertThat(run()).startsWith("4901");
    assertThat(refusal("Extreme#extreme")).contains("more than", "operations");
  }

  @Test
  void aChainOf10000Calls() throws IOException {
    String chain =
        IntStream.range(0, CHAIN)
            .mapToObj(i -> "static long f%d(Money m) { return f%d(m); }\n".formatted(i, i + 1))
            .collect(Collectors.joining());
    compile(
        "return new Money(f0(new Money(3)));",
        chain + "static long f" + CHAIN + "(Money m) { return m.cents(); }");

    assertThat(run()).startsWith("3");
    assertThat(report().get("sites"))
        .anyMatch(
            site ->
                site.get("class").asText().equals("Extreme")
                    && site.get("reason").asText().matches(".*more than \\d+ calls deep.*"));
  }

  @Test
  void deeplyNestedLoops() throws IOException {
    String loops =
        IntStream.range(0, LOOPS)
            .mapToObj(i -> "for (int i# = 0; i# < 1; i#++) ".replace("#", "" + i))
            .collect(Collectors.joining());
    compile("Money m = new Money(1);" + loops + "m = m.plus(m); return new Money(m.cents());", "");

    assertThat(run()).startsWith("2");
    assertThat(refusal("Extreme#extreme")).contains("loops are nested more than");
  }

  @Test
  void aTruncatedClassFailsAsItDoesWithoutTheAgent() throws IOException {
    compile(
        "try { return Broken.make(new Money(1)); }"
            + " catch (ClassFormatError e) { return new Money(e.getMessage().hashCode()); }",
        "static class Broken { static Money make(Money m) { return m.plus(m); } }");
    Path broken = folder.resolve("Extreme$Broken.class");
    byte[] bytes = Files.readAllBytes(broken);
    Files.write(broken, Arrays.copyOf(bytes, bytes.length - 60));

    assertThat(run().lines().findFirst()).isNotEmpty().get().isNotEqualTo("2");
    assertThat(refusal("Extreme$Broken")).contains("malformed class file");
  }

  /** The reason that the report gives for leaving a class or method alone. */
  private String refusal(String subject) {
    JsonNode report = report();
    assertThat(report.at("/summary/refusals").asInt()).isEqualTo(report.get("refused").size());
    assertThat(rewritten()).doesNotContain(subject);
    for (JsonNode refused : report.get("refused")) {
      if (refused.get("subject").asText().equals(subject)) {
        return refused.get("reason").asText();
      }
    }
    throw new AssertionError(subject + " is not among " + report.get("refused"));
  }

  private void compile(String body, String members) throws IOException {
    String source =
        """
        import programs.hosts.*;
        public class Extreme {
          public static void main(String[] arguments) {
            System.out.println(extreme().cents());
            System.out.println(Work.answer(20));
          }
          static Money extreme() { %s }
          %s
        }
        """;
    Path file = Files.writeString(folder.resolve("Extreme.java"), source.formatted(body, members));
    String library = ChildJvm.locationOf(Work.class).toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", library, file.toString()))
        .isZero();
  }

  private String run() {
    return assertSame(Jdk.current(), eager(), this::start);
  }

  private Child.Result start(ChildJvm jvm) {
    return jvm.flags("-Xmx128m", "-Xss8m")
        .classPath(folder)
        .library(Work.class)
        .start(List.of("Extreme"))
        .finish();
  }
}
