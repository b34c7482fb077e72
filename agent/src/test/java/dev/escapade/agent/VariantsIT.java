package dev.escapade.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.io.TempDir;
import programs.variants.Depths;

/** Under the real agent, a variant shows as its method and gives way to a redefinition. */
class VariantsIT {
  @TempDir Path folder;

  private ChildJvm jvm(Jdk jdk) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.putValue("Manifest-Version", "1.0");
    main.putValue("Premain-Class", Depths.class.getName());
    main.putValue("Can-Redefine-Classes", "true");
    Path jar = folder.resolve("other.jar");
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    return ChildJvm.on(jdk).flags("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
  }

  @OnEachJdk
  void stacksThreadsAndARedefinitionInMidRecursionAreAsWithoutIt(Jdk jdk) throws IOException {
    Path report = folder.resolve("report.json");
    String other = "-javaagent:" + folder.resolve("other.jar");
    List<String> plain = jvm(jdk).flags(other).run(Depths.class).ok().out().lines().toList();
    List<String> optimised =
        jvm(jdk)
            .agent("mode=eager,include=programs.variants.*,report=" + report)
            .flags(other)
            .run(Depths.class)
            .ok()
            .out()
            .lines()
            .toList();

    int last = plain.size() - 1;
    assertThat(optimised.subList(0, last)).isEqualTo(plain.subList(0, last));
    assertThat(Long.parseLong(optimised.get(last)))
        .isLessThan(Long.parseLong(plain.get(last)) / 100);
    assertThat(Child.json(report).at("/summary/failures").asInt(-1)).isZero();
  }
}
