package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import programs.explain.Shop;

class AnnotatedIT {
  @TempDir Path work;

  private Path annotated() throws IOException {
    Path classes = Cli.folder(work.resolve("classes"), Cli.filesOf(Shop.class));
    Cli.run("annotate", classes, "-o", classes).ok();
    return classes;
  }

  private static String run(ChildJvm jvm, Path classes) {
    return jvm.classPath(classes).start(List.of(Shop.class.getName())).finish().ok().out();
  }

  private JsonNode report(Jdk jdk, String options, Path classes) {
    Path report = work.resolve("report.json");
    assertThat(run(ChildJvm.on(jdk).agent(options + "report=" + report), classes))
        .isEqualTo(run(ChildJvm.on(jdk), classes))
        .isEqualToIgnoringNewLines("88");
    return Child.json(report);
  }

  @OnEachJdk
  void theDefaultModeRewritesAnnotatedClassesAsTheyLoad(Jdk jdk) throws IOException {
    JsonNode report = report(jdk, "", annotated());
    assertThat(report.get("rewritten").toString())
        .contains("Shop#total", "Shop#rare", "Shop#locked");
    assertThat(report.at("/summary/annotationsVerified").asInt()).isEqualTo(2);
    assertThat(report.at("/summary/failures").asInt()).isZero();
  }

  @OnEachJdk
  void aFlippedBitIsCountedAndIgnored(Jdk jdk) throws IOException {
    Path classes = annotated();
    Path shop = classes.resolve("programs/explain/Shop.class");
    byte[] bytes = Files.readAllBytes(shop);
    bytes[bytes.length - 3] ^= 1;
    Files.write(shop, bytes);

    JsonNode adaptive = report(jdk, "", classes);
    assertThat(adaptive.at("/summary/annotationsIgnored").asInt()).isEqualTo(1);
    assertThat(adaptive.get("rewritten").toString()).doesNotContain("Shop#");
    assertThat(report(jdk, "mode=eager,", classes).get("rewritten").toString())
        .contains("Shop#total");
  }
}
