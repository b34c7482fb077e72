package dev.escapade.guards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Relinker;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Link;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardTest {
  private final World world = new World();

  private Link.Guard guard(String... names) {
    return new Link.Guard(
        Stream.of(names).map(world::key).map(key -> new Assumption(key.loader(), key, 1)).toList());
  }

  @OnEachJdk
  void holdsWithHooksAndC2(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, GuardTest.class, "-XX:TieredStopAtLevel=4");
  }

  @Test
  void confirmsEachSiteOnceWhenItFirstRuns() {
    List<String> asked = new ArrayList<>();
    Guards guards =
        Guards.install(
            Children.instrumentation(),
            new World.RecordingHost() {
              @Override
              public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
                asked.add(found == null ? "none" : found.getName());
                return found != null;
              }
            });
    Sites.Loaded sites =
        new Sites()
            .add(guard("fixture.Cases$Noisy"), "()I")
            .add(guard("fixture.Missing"), "()I")
            .load(guards, world);
    assertThat(sites.rewrite().hasLinked()).isFalse();
    assertThat(List.of(sites.call(0), sites.call(0), sites.call(1), sites.call(1), sites.call(0)))
        .containsExactly(1, 1, 0, 0, 1);
    assertThat(asked).containsExactly("fixture.Cases$Noisy", "none");
    assertThat(sites.rewrite().hasLinked()).isTrue();
    assertThat(world.call("fixture.Log", "drain")).as("initialisers").isEqualTo("");
  }

  @Test
  void aFailingHostTurnsTheGuardOff() {
    World.RecordingHost host =
        new World.RecordingHost() {
          @Override
          public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
            throw new IllegalStateException("broken");
          }
        };
    assertThat(
            new Sites()
                .add(guard("fixture.Log"), "()I")
                .load(Guards.install(Children.instrumentation(), host), world)
                .call(0))
        .isEqualTo(0);
    assertThat(host.failures).hasSize(1);
  }

  @Test
  void aGuardReachedWhileAnotherIsConfirmedIsDecidedLater() {
    AtomicReference<Sites.Loaded> sites = new AtomicReference<>();
    List<Object> nested = new ArrayList<>();
    Guards guards =
        Guards.install(
            Children.instrumentation(),
            new World.RecordingHost() {
              @Override
              public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
                return nested.add(sites.get().call(0));
              }
            });
    sites.set(new Sites().add(guard("fixture.Log"), "()I").load(guards, world));
    assertThat(List.of(sites.get().call(0), sites.get().call(0))).endsWith(1);
    assertThat(nested).containsOnly(0);
    sites.get().rewrite().switchOff();
    assertThat(sites.get().call(0)).isEqualTo(0);
  }

  @Test
  void switchingOffEndsACompiledLoop() throws Exception {
    Sites.Loaded sites =
        new Sites()
            .add(guard(), "()I")
            .load(Guards.install(Children.instrumentation(), new World.RecordingHost()), world);
    CountDownLatch hot = new CountDownLatch(1);
    Thread loop = new Thread(() -> world.call("fixture.Spin", "spin", hot));
    loop.setDaemon(true);
    loop.start();
    assertThat(hot.await(60, TimeUnit.SECONDS)).isTrue();
    sites.rewrite().switchOff();
    loop.join(60_000);
    assertThat(loop.isAlive()).isFalse();
  }

  @Test
  void oldSitesLinkAfterDetachAndASecondInstall() {
    Guards first = Guards.install(Children.instrumentation(), new World.RecordingHost());
    Sites.Loaded old =
        new Sites()
            .add(guard(), "()I")
            .add(guard(), "()I")
            .add(new Link.IsExact(world.key("java.lang.String")), "(L)I")
            .load(first, world);
    assertThat(old.call(0)).isEqualTo(1);
    first.detach();
    Guards second = Guards.install(Children.instrumentation(), new World.RecordingHost());
    assertThat(new Sites("fixture/More", 3).add(guard(), "()I").load(second, world).call(0))
        .isEqualTo(1);
    assertThat(List.of(old.call(0), old.call(1), old.call(2, ""))).containsExactly(0, 0, 1);
    assertThatThrownBy(() -> first.register(new Sites().rewrite(world), world))
        .hasMessageContaining("detached");
  }

  @Test
  void keepsNoLoaderAlive() throws Exception {
    Guards guards = Guards.install(Children.instrumentation(), new World.RecordingHost());
    Sites.Loaded probe = new Sites().add(new Link.Probe("site"), "(L)V").load(guards, world);
    List<WeakReference<World>> loaders = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      loaders.add(throwaway(guards, probe));
    }
    for (int round = 0;
        round < 20 && loaders.stream().anyMatch(loader -> !loader.refersTo(null));
        round++) {
      System.gc();
      Thread.sleep(20);
    }
    assertThat(loaders).allMatch(loader -> loader.refersTo(null));
    assertThat(probe.rewrite().receivers("site").rows()).isEmpty();
  }

  private static WeakReference<World> throwaway(Guards guards, Sites.Loaded probe) {
    World world = new World((self, bytes) -> Relinker.rewrite(guards, self, bytes));
    List.of("fields", "superCalls", "protectedMembers", "lambdas", "cloning")
        .forEach(name -> world.call("fixture.Cases", name));
    ClassKey parent = world.key("fixture.Shapes$Parent");
    Sites.Loaded sites =
        new Sites()
            .add(new Link.Materialize(parent, List.of()), "()L")
            .add(new Link.IsExact(parent), "(L)I")
            .load(guards, world);
    assertThat(sites.call(1, sites.call(0))).isEqualTo(1);
    probe.call(0, sites.call(0));
    return new WeakReference<>(world);
  }
}
