package dev.escapade.agent.controller;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/**
 * Child JVMs for the controller's tests. They run without C2, so only the agent removes
 * allocations.
 */
final class Jvms {
  private Jvms() {}

  static ChildJvm on(Jdk jdk) {
    return ChildJvm.on(jdk).flags("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
  }

  static ChildJvm current() {
    return on(Jdk.current());
  }

  /** The flag that adds {@code programs.controller.OtherAgent}. */
  static String otherAgent(Path folder) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.putValue("Manifest-Version", "1.0");
    main.putValue("Premain-Class", "programs.controller.OtherAgent");
    main.putValue("Can-Redefine-Classes", "true");
    main.putValue("Can-Retransform-Classes", "true");
    Path jar = folder.resolve("other.jar");
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    return "-javaagent:" + jar;
  }

  /** Waits for the agent's log to hold a text. */
  static void awaitLog(Child child, String text) {
    child.await(text, () -> Optional.of(child.err()).filter(log -> log.contains(text)));
  }

  /** A report, in which nothing may have failed. */
  static JsonNode report(Path file) {
    JsonNode report = Child.json(file);
    assertThat(report.at("/summary/failures").asInt(-1))
        .as(report.path("timeline").toString())
        .isZero();
    return report;
  }

  static List<String> rewritten(JsonNode report) {
    List<String> names = new ArrayList<>();
    report
        .get("rewritten")
        .forEach(name -> names.add(name.asText().replace("programs.controller.", "")));
    return names;
  }
}
