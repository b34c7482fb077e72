package dev.escapade.guards;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.jdk.Internals;
import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.Opcodes;

/** A first link may come where the stack ends. That may fail, but must not spoil later links. */
class StackEndTest {
  @OnEachJdk
  void linkingRecoversFromStackOverflows(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, StackEndTest.class, "link", "-Xss400k");
  }

  void link() throws Exception {
    World.RecordingHost host = new World.RecordingHost();
    Guards guards = Guards.install(Children.instrumentation(), host);
    World world = new World();
    ClassKey parent = world.key("fixture.Shapes$Parent");
    Sites.Loaded sites =
        new Sites()
            .add(new Link.Guard(List.of(new Assumption(parent.loader(), parent, 1))), "()I")
            .add(new Link.Materialize(parent, List.of(new Link.Slot(parent, "x", "I"))), "(I)L")
            .add(new Link.Field(parent, Opcodes.GETFIELD, parent.name(), "x", "I"), "(L)I")
            .load(guards, world);
    MethodHandle guard =
        MethodHandles.publicLookup().findStatic(sites.type(), "link0", methodType(int.class));
    MethodHandle make =
        MethodHandles.publicLookup()
            .findStatic(sites.type(), "link1", methodType(Object.class, int.class));
    MethodHandle read =
        MethodHandles.publicLookup()
            .findStatic(sites.type(), "link2", methodType(int.class, Object.class));
    Supplier<Object> work =
        () -> {
          try {
            return 0 * (int) guard.invokeExact()
                + (int) read.invokeExact((Object) make.invokeExact(5));
          } catch (Throwable e) {
            throw Internals.rethrow(e);
          }
        };
    assertThat(world.call("fixture.Deep", "atTheEnd", work)).isEqualTo(5);
    sites.call(0);
    assertThat(sites.call(0)).isEqualTo(1);
    assertThat(host.failures).isEmpty();
  }
}
