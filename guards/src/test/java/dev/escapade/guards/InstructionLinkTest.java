package dev.escapade.guards;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Relinker;
import dev.escapade.guards.testing.World;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs each case as javac wrote it and with every instruction linked, and expects the same. */
class InstructionLinkTest {
  private final World.RecordingHost host = new World.RecordingHost();
  private final Guards guards = Guards.install(Children.instrumentation(), host);

  @Test
  void linksBehaveAsTheirInstructions() {
    List<String> cases =
        Arrays.stream(fixture.Cases.class.getDeclaredMethods())
            .filter(
                method ->
                    Modifier.isPublic(method.getModifiers())
                        && Modifier.isStatic(method.getModifiers()))
            .map(java.lang.reflect.Method::getName)
            .sorted()
            .toList();
    assertThat(cases).hasSizeGreaterThan(30);
    World plain = new World();
    World linked = new World((world, bytes) -> Relinker.rewrite(guards, world, bytes));
    for (String name : cases) {
      // The JVM remembers a failure to resolve per class file, and a stub is one of its own.
      if (name.startsWith("throwsMissing")) {
        plain = new World();
        linked = new World((world, bytes) -> Relinker.rewrite(guards, world, bytes));
      }
      assertThat(outcome(linked, name)).as(name).isEqualTo(outcome(plain, name));
    }
    assertThat(host.failures).isEmpty();
  }

  @OnEachJdk
  void holdsWithHooks(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, InstructionLinkTest.class);
  }

  private String outcome(World world, String name) {
    String result;
    try {
      result = Arrays.deepToString(new Object[] {world.call("fixture.Cases", name)});
    } catch (Throwable thrown) {
      assertThat(name).as("%s", thrown).startsWith("throws");
      result = describe(thrown);
    }
    return (result + world.call("fixture.Log", "drain")).replaceAll("@\\p{XDigit}+", "");
  }

  private String describe(Throwable thrown) {
    if (thrown == null) {
      return "";
    }
    List<StackTraceElement> frames = new ArrayList<>(List.of(guards.restore(thrown)));
    while (!frames.isEmpty()
        && !frames.get(frames.size() - 1).getClassName().startsWith(World.PREFIX)) {
      frames.remove(frames.size() - 1);
    }
    // Without hooks, the JVM's copy of a failed initialiser's trace has been read and not restored.
    boolean comparable =
        Children.instrumentation() != null
            || !String.valueOf(thrown.getMessage()).contains("[in thread");
    return thrown.getClass()
        + (thrown instanceof NullPointerException ? "" : thrown.getMessage())
        + (comparable ? frames : "")
        + describe(thrown.getCause());
  }
}
