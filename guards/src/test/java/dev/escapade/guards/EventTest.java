package dev.escapade.guards;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

class EventTest {
  @OnEachJdk
  void reportsEventsBeforeTheyTakeEffect(Path jdk, @TempDir Path folder) throws Exception {
    String allow =
        Files.readString(jdk.resolve("release")).contains("JAVA_VERSION=\"17")
            ? "allow"
            : "disallow";
    Children.run(jdk, folder, EventTest.class, "events", "-Djava.security.manager=" + allow);
  }

  private static final class Listener extends World.RecordingHost {
    private final List<String> events = new ArrayList<>();

    @Override
    public void reflected(Class<?> declaring) {
      if (declaring.getName().startsWith(World.PREFIX)) {
        events.add(declaring.getName());
      }
    }

    @Override
    public void nativeLibrary(Class<?> caller, String name) {
      events.add(caller.getSimpleName() + " loads " + name);
    }

    @Override
    @SuppressWarnings("removal")
    public void securityManager() {
      events.add("manager after " + System.getSecurityManager());
    }

    List<String> drain() {
      List<String> drained = List.copyOf(events);
      events.clear();
      return drained;
    }
  }

  private interface Access {
    Object reach(Class<?> cases) throws Exception;
  }

  @SuppressWarnings("removal")
  void events() throws Exception {
    Listener listener = new Listener();
    Guards guards = Guards.install(Children.instrumentation(), listener);
    java.lang.reflect.Method early = new World().type("fixture.Log").getMethod("drain");
    guards.watchEvents();
    guards.watchEvents();
    early.invoke(null);
    assertThat(listener.drain()).containsExactly("fixture.Log");

    List<Access> accesses =
        List.of(
            type -> type.getDeclaredField("plain"),
            type -> type.getDeclaredMethod("hidden"),
            type -> type.getDeclaredConstructors(),
            type ->
                MethodHandles.privateLookupIn(type, MethodHandles.lookup())
                    .findSetter(type, "plain", int.class),
            type ->
                MethodHandles.privateLookupIn(type, MethodHandles.lookup())
                    .findVarHandle(type, "plain", int.class),
            type ->
                MethodHandles.privateLookupIn(type, MethodHandles.lookup())
                    .findStatic(type, "text", methodType(Object.class)));
    for (Access access : accesses) {
      Class<?> type = new World((world, bytes) -> withoutMissingTypes(bytes)).type("fixture.Cases");
      access.reach(type);
      access.reach(type);
      assertThat(listener.drain()).containsExactly("fixture.Cases");
    }

    World world = new World();
    new Sites()
        .add(
            new Link.Invoke(
                world.key("fixture.Shapes"),
                Opcodes.INVOKESTATIC,
                "fixture/Shapes",
                "secret",
                "()V"),
            "()V")
        .load(guards, world)
        .call(0);
    assertThat(listener.drain()).as("linking is no reflection").containsExactly("fixture.Sites");

    assertThatThrownBy(() -> System.loadLibrary("absent")).isInstanceOf(UnsatisfiedLinkError.class);
    ManagementFactory.getThreadMXBean().getThreadCount();
    assertThat(listener.drain()).containsExactly("EventTest loads absent");

    Listener second = new Listener();
    Guards.install(Children.instrumentation(), second).watchEvents();
    guards.detach();
    Children.instrumentation().retransformClasses(java.lang.reflect.Method.class);
    new World().type("fixture.Log").getMethod("drain");
    assertThat(listener.drain()).isEmpty();
    assertThat(second.drain()).containsExactly("fixture.Log");

    if (Runtime.version().feature() == 17) {
      System.setSecurityManager(
          new SecurityManager() {
            @Override
            public void checkPermission(java.security.Permission permission) {}
          });
      assertThat(second.drain()).containsExactly("manager after null");
    }
    assertThat(listener.failures).isEmpty();
    assertThat(second.failures).isEmpty();
  }

  private static byte[] withoutMissingTypes(byte[] bytes) {
    ClassNode type = new ClassNode();
    new ClassReader(bytes).accept(type, 0);
    type.fields.removeIf(field -> field.desc.contains("Missing"));
    type.methods.removeIf(method -> method.desc.contains("Missing"));
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }
}
