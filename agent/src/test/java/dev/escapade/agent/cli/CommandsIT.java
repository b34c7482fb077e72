package dev.escapade.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Http;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import dev.escapade.agent.testing.Programs;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.shell.Service;

class CommandsIT {
  @TempDir Path folder;

  private Child.Result escapade(String... arguments) {
    return ChildJvm.on(Jdk.current()).directory(folder).command(arguments);
  }

  private static Child service(ChildJvm jvm) {
    Child child = jvm.start(Service.class);
    child.awaitLine("ready");
    return child;
  }

  private static void assertFails(Child.Result result, int exit, String... message) {
    assertThat(result.err()).contains(message).doesNotContain("\tat ");
    assertThat(result.exit()).isEqualTo(exit);
    assertThat(result.out()).isEmpty();
  }

  @OnEachJdk
  void attachesOnceDetachesAndAttachesAgain(Jdk jdk) throws Exception {
    try (Child app = service(ChildJvm.on(jdk))) {
      String pid = app.pid();
      assertFails(escapade("status", pid), 1, "not running", "'attach'");

      assertThat(escapade("attach", pid, "metrics=0", "report=my report.json").ok().out())
          .contains("Attached to JVM " + pid, "mode adaptive", "dashboard at http://127.0.0.1:");
      assertThat(escapade("attach", pid, "mode=observe").ok().out()).contains("already running");
      JsonNode status = Child.json(escapade("status", pid, "--json").ok().out());
      assertThat(status.at("/run/mode").asText()).isEqualTo("adaptive");
      assertThat(status.at("/run/attached").asBoolean()).isTrue();
      String metrics = status.at("/run/dashboard").asText() + "metrics";
      assertThat(Http.get(metrics)).isPresent();

      assertThat(escapade("detach", pid).ok().out()).contains("Detached");
      app.send("threads");
      assertThat(app.awaitLine("threads")).isEqualTo("threads: []");
      assertThat(Http.get(metrics)).isEmpty();
      assertThat(Child.json(folder.resolve("my report.json")).at("/summary/failures").asInt(-1))
          .isZero();

      escapade("attach", pid, "mode=observe").ok();
      assertThat(escapade("status", pid).ok().out()).contains("mode observe", "Methods rewritten");
      assertThat(app.finish().ok().err()).doesNotContain("[escapade]");
    }
  }

  @Test
  void controlsAnAgentThatStartedWithTheJvm() {
    try (Child app =
        service(ChildJvm.on(Jdk.current()).flags("-Xrs").agent("mode=eager,include=programs"))) {
      assertThat(escapade("list").ok().out().lines())
          .anyMatch(line -> line.matches(app.pid() + " +programs.shell.Service"));
      assertThat(escapade("status", app.pid()).ok().out())
          .contains("mode eager")
          .containsPattern("Methods rewritten +[1-9]");
      assertThat(escapade("detach", app.pid()).ok().out()).contains("Detached");
      assertThat(escapade("detach", app.pid()).ok().out()).contains("nothing changed");
      app.finish().ok();
    }
  }

  @OnEachJdk
  void explainsDisabledDynamicLoading(Jdk jdk) {
    try (Child app = service(ChildJvm.on(jdk).flags("-XX:-EnableDynamicAgentLoading"))) {
      assertFails(
          escapade("attach", app.pid()), 1, "Restart it with -XX:+EnableDynamicAgentLoading");
      app.finish().ok();
    }
  }

  @Test
  void explainsDisabledAttaching() {
    try (Child app = service(ChildJvm.on(Jdk.current()).flags("-XX:+DisableAttachMechanism"))) {
      assertFails(escapade("attach", app.pid()), 1, "without -XX:+DisableAttachMechanism");
      assertThat(app.finish().ok().out().lines()).containsExactly("ready");
    }
  }

  @Test
  void leavesAProcessThatIsNoJvmAlive() {
    assumeTrue(System.getProperty("os.name").equals("Linux"));
    try (Child cat = Child.start(new ProcessBuilder(Programs.require("cat")))) {
      assertFails(escapade("attach", cat.pid()), 1, "(cat) is not a JVM", "'list'");
      cat.finish().ok();
    }
  }

  @Test
  void explainsWrongUsage() {
    String noProcess = Integer.toString(Integer.MAX_VALUE);

    assertFails(escapade("attach", noProcess), 1, "there is no process", "'list'");
    assertFails(escapade("attach", noProcess, "mode=egaer"), 2, "did you mean 'eager'");
    assertFails(escapade("stauts"), 2, "escapade status");
    assertFails(escapade(), 2, "Usage: escapade");
  }

  @Test
  void tellsItsVersion() {
    assertThat(escapade("--version").ok().out()).matches("escapade \\d+\\.\\d+\\.\\d+\\S*\\R");
  }
}
