package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** Runs a program plain and under {@code mode=eager}. */
abstract class Comparison {
  /** With {@code -Dthorough}, tests use every JDK, and let the agent rewrite whole hosts. */
  static final boolean THOROUGH = System.getProperty("thorough") != null;

  static final String JDKS = "dev.escapade.agent.compatibility.Comparison#jdks";
  static final String WORK = "programs.hosts.Work#total";

  @TempDir Path folder;

  static List<Jdk> jdks() {
    return THOROUGH ? Jdk.all() : List.of(Jdk.current());
  }

  static ChildJvm jvm(Jdk jdk) {
    return ChildJvm.on(jdk).flags("-XX:TieredStopAtLevel=1");
  }

  static Path thirdParty(String jar) {
    return ChildJvm.agentJar().resolveSibling("third-party").resolve(jar);
  }

  /** The jars of the tests' own class path whose names match. */
  static List<Path> libraries(String pattern) {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(Path::of)
        .filter(path -> String.valueOf(path.getFileName()).matches(pattern))
        .toList();
  }

  String eager() {
    return "mode=eager,report=" + folder.resolve("report.json");
  }

  /** For a host, whose own code takes long to rewrite. */
  String eagerInHost() {
    return eager() + (THOROUGH ? "" : ",include=programs.*");
  }

  /** The last report, in which nothing may have failed. */
  JsonNode report() {
    JsonNode report = Child.json(folder.resolve("report.json"));
    List<String> failures = new ArrayList<>();
    for (JsonNode event : report.path("timeline")) {
      if (event.get("kind").asText().equalsIgnoreCase("failure")) {
        failures.add(event.toString());
      }
    }
    assertThat(report.at("/summary/failures").asInt(-1)).as("%s", failures).isZero();
    return report;
  }

  List<String> rewritten() {
    List<String> names = new ArrayList<>();
    report().get("rewritten").forEach(name -> names.add(name.asText()));
    return names;
  }

  /** Asserts equal output and that the work ran rewritten, and returns the output. */
  String assertSame(Jdk jdk, String options, Function<ChildJvm, Child.Result> program) {
    String expected = program.apply(jvm(jdk)).ok().out();
    assertThat(expected).isNotEmpty();
    assertThat(program.apply(jvm(jdk).agent(options)).ok().out()).isEqualTo(expected);
    assertThat(rewritten()).contains(WORK);
    return expected;
  }
}
