package dev.escapade.guards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.Observers;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Relinker;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import java.io.File;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.module.Configuration;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.tree.MethodNode;

/** Each check runs in a JVM of its own, since hooks are woven once. */
class TraceTest {
  private static final String TRACED = "fixture.Traced";

  @OnEachJdk
  void everyObserverSeesTheOriginalStack(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, TraceTest.class, "observers");
  }

  @OnEachJdk
  void tracesOutliveRetransformations(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, TraceTest.class, "retransformations");
  }

  @OnEachJdk
  void aSecondCopyOfTheAgentSharesTheHooks(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, TraceTest.class, "copies", "-XX:MaxJavaStackTraceDepth=3");
  }

  @Test
  void refusesALineThatIsInUse() {
    Guards guards = Guards.install(null, new World.RecordingHost());
    World world = new World();
    Function<Integer, Rewrite> rewrite =
        line ->
            new Rewrite(
                world.key(TRACED),
                new MethodNode(),
                line,
                List.of(),
                Map.of(
                    900, List.of(new SourceFrame(world.key(TRACED), "nested", "()V", null, line))),
                901);
    assertThat(guards.nextLine(world, "fixture/Traced")).isZero();
    guards.register(rewrite.apply(1), world).discard();
    assertThat(Guards.install(null, new World.RecordingHost()).nextLine(world, "fixture/Traced"))
        .isEqualTo(901);
    assertThat(guards.nextLine(new World(), "fixture/Traced")).isZero();
    assertThatThrownBy(() -> guards.register(rewrite.apply(2), world))
        .hasMessageContaining("line 900");
  }

  @Test
  void rebuiltElementsNameModulesAndLoadersAsTheJvmDoes(@TempDir Path folder) throws Exception {
    Path jar = folder.resolve("deep-1.2.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("fixture/Deep.class"));
      out.write(World.read("fixture.Deep"));
    }
    Configuration modules =
        ModuleLayer.boot()
            .configuration()
            .resolve(ModuleFinder.of(jar), ModuleFinder.of(), Set.of("deep"));
    Class<?> deep =
        ModuleLayer.boot()
            .defineModulesWithOneLoader(modules, null)
            .findLoader("deep")
            .loadClass("fixture.Deep");
    Supplier<Object> inner =
        () -> new World().call("fixture.Deep", "at", 0, (Supplier<Object>) Throwable::new);
    Throwable thrown = (Throwable) World.call(deep, "at", 0, inner);

    List<String> rebuilt =
        Observers.describe(Guards.install(null, new World.RecordingHost()).restore(thrown));

    assertThat(rebuilt).isEqualTo(Observers.describe(thrown.getStackTrace()));
    assertThat(rebuilt.toString())
        .contains(
            "deep@1.2/fixture.Deep.at", "world//fixture.Deep.at", "java.base/java.lang.reflect");
  }

  private static Object observe(World world, String method, Callable<Object> observer) {
    Supplier<Object> supplier =
        () -> {
          try {
            return observer.call();
          } catch (Exception e) {
            throw new AssertionError(e);
          }
        };
    return world.call(TRACED, method, supplier);
  }

  private static Map<String, Object> observeAll(Supplier<World> worlds) {
    Map<String, Object> seen = new TreeMap<>();
    for (String method : List.of("nested", "inInitialiser", "throughSuper")) {
      Observers.all()
          .forEach(
              (name, observer) ->
                  seen.put(method + ": " + name, observe(worlds.get(), method, observer)));
    }
    seen.put("callers", worlds.get().call(TRACED, "callers"));
    return seen;
  }

  void observers() throws Exception {
    World.RecordingHost host = new World.RecordingHost();
    Instrumentation instrumentation = Children.instrumentation();
    Guards guards = Guards.install(instrumentation, host);
    List<Map<String, Object>> rounds = new ArrayList<>();
    // The first round has no hooks yet; before the last, another agent retransforms their classes.
    for (int round = 0; round < 3; round++) {
      boolean rewrite = round > 0;
      rounds.add(
          observeAll(
              () ->
                  new World(
                      (world, bytes) -> rewrite ? Relinker.rewrite(guards, world, bytes) : bytes)));
      if (round == 1) {
        instrumentation.retransformClasses(
            Throwable.class, StackTraceElement.class, StackWalker.class, Thread.class);
      }
    }
    assertThat(rounds.get(0).get("nested: walk").toString())
        .contains("Traced$Inner.inlinedInner(Traced.java:");
    rounds
        .get(0)
        .forEach(
            (name, expected) -> {
              assertThat(rounds.get(1).get(name)).as(name).isEqualTo(expected);
              assertThat(rounds.get(2).get(name)).as(name).isEqualTo(expected);
            });
    assertThat(host.failures).isEmpty();
  }

  /** Rewrites or reverts {@code Traced} as a controller would. */
  private static final class Controller implements ClassFileTransformer {
    private final World.RecordingHost host = new World.RecordingHost();
    private final Guards guards = Guards.install(Children.instrumentation(), host);
    private volatile boolean rewrite;

    @Override
    public byte[] transform(
        ClassLoader loader,
        String name,
        Class<?> redefined,
        ProtectionDomain domain,
        byte[] bytes) {
      if (!(loader instanceof World world) || !name.equals("fixture/Traced")) {
        return null;
      }
      if (redefined != null) {
        guards.beforeRetransform(redefined, bytes);
      }
      try {
        return rewrite ? Relinker.rewrite(guards, world, bytes) : null;
      } catch (RuntimeException e) {
        host.failed("rewriting", e);
        return null;
      }
    }

    void change(World world, boolean on) throws Exception {
      rewrite = on;
      Children.instrumentation().retransformClasses(world.type(TRACED));
      System.gc();
    }
  }

  void retransformations() throws Exception {
    Map<String, List<Throwable>> unread =
        Map.of("nested", new ArrayList<>(), "overloaded", new ArrayList<>());
    Consumer<World> collect =
        world ->
            unread.forEach(
                (method, list) -> list.add((Throwable) observe(world, method, Throwable::new)));
    Throwable[] inThread = new Throwable[2];
    Runnable inThreads = () -> inThread[inThread[0] == null ? 0 : 1] = new Throwable();
    for (int i = 0; i < 2; i++) {
      Thread thread = new Thread(inThreads);
      thread.start();
      thread.join();
    }
    List<String> threadTrace = Observers.describe(inThread[0].getStackTrace());
    collect.accept(new World());
    unread.values().forEach(list -> assertThat(list.get(0).getStackTrace()).isNotEmpty());
    World old = new World();
    collect.accept(old);
    Callable<Object> walk = Observers.all().get("walk with classes");
    Callable<Object> fixtureWalk =
        () ->
            ((List<?>) walk.call())
                .stream().filter(frame -> frame.toString().contains("fixture")).toList();
    Object expectedWalk = observe(old, "nested", fixtureWalk);

    Controller controller = new Controller();
    Children.instrumentation().addTransformer(controller, true);
    controller.rewrite = true;
    World young = new World();
    for (World world : List.of(young, old)) {
      collect.accept(world);
      for (boolean on : new boolean[] {true, true, false, true}) {
        // The frames below this observer go on running the code that is replaced here.
        assertThat(
                observe(
                    world,
                    "nested",
                    () -> {
                      controller.change(world, on);
                      return fixtureWalk.call();
                    }))
            .isEqualTo(expectedWalk);
        collect.accept(world);
      }
    }
    // Once a change is over, traces are no longer read as they are made.
    Thread.sleep(2100);
    List.of(young, old).forEach(collect);
    controller.guards.detach();
    for (World world : List.of(young, old, young, old)) {
      controller.change(world, false);
    }
    unread.forEach(
        (method, list) ->
            assertThat(list)
                .hasSize(14)
                .allSatisfy(
                    thrown ->
                        assertThat(Observers.describe(thrown.getStackTrace()))
                            .isEqualTo(Observers.describe(list.get(0).getStackTrace()))));
    assertThat(Observers.describe(inThread[1].getStackTrace())).isEqualTo(threadTrace);
    assertThat(controller.host.failures).isEmpty();
  }

  /** The trace that this copy of the agent gives for a rewritten world. */
  public static class Copy {

    public static List<String> trace(Instrumentation instrumentation, boolean rewrite) {
      Guards guards = Guards.install(instrumentation, new World.RecordingHost());
      World world =
          new World((self, bytes) -> rewrite ? Relinker.rewrite(guards, self, bytes) : bytes);
      Supplier<Object> observer = Throwable::new;
      Throwable thrown = (Throwable) world.call(TRACED, "nested", observer);
      guards.detach();
      return Observers.describe(thrown.getStackTrace());
    }
  }

  void copies() throws Exception {
    Instrumentation instrumentation = Children.instrumentation();
    List<java.net.URL> path = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      path.add(Path.of(entry).toUri().toURL());
    }
    List<String> expected = Copy.trace(instrumentation, false);
    assertThat(expected).hasSize(3);
    for (int copy = 0; copy < 2; copy++) {
      try (var loader =
          new java.net.URLClassLoader(
              path.toArray(java.net.URL[]::new), ClassLoader.getPlatformClassLoader())) {
        assertThat(
                World.call(loader.loadClass(Copy.class.getName()), "trace", instrumentation, true))
            .isEqualTo(expected);
        assertThat(Copy.trace(instrumentation, true)).isEqualTo(expected);
      }
    }
  }
}
