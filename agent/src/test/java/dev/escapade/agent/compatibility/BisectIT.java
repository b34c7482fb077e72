package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import programs.hosts.Suspect;

class BisectIT {
  @Test
  void namesTheOneRewriteThatChangesTheOutput() {
    assertThat(bisect("guilty").ok().out().strip()).isEqualTo("skip=programs.hosts.Suspect#guilty");
  }

  @Test
  void saysSoWhenTheAgentChangesNothing() {
    Child.Result result = bisect();

    assertThat(result.exit()).isOne();
    assertThat(result.err()).contains("the outcome is the same with the agent");
  }

  private static Child.Result bisect(String... arguments) {
    List<String> command =
        new ArrayList<>(
            List.of(
                "../scripts/bisect",
                ChildJvm.agentJar().toString(),
                Jdk.current().tool("java"),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                ChildJvm.locationOf(Suspect.class).toString(),
                Suspect.class.getName()));
    command.addAll(List.of(arguments));
    return Child.start(new ProcessBuilder(command)).finish();
  }
}
