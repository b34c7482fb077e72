package dev.escapade.guards;

import static java.lang.invoke.MethodType.methodType;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.testing.Children;
import dev.escapade.guards.testing.OnEachJdk;
import dev.escapade.guards.testing.Sites;
import dev.escapade.guards.testing.World;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;

/** The links that stand for no single instruction. */
class ObjectLinkTest {
  private static final String SHAPES = "fixture.Shapes";

  private final World.RecordingHost host = new World.RecordingHost();
  private final Guards guards = Guards.install(Children.instrumentation(), host);
  private final World world = new World();

  @OnEachJdk
  void holdsWithHooks(Path jdk, @TempDir Path folder) throws Exception {
    Children.run(jdk, folder, ObjectLinkTest.class);
  }

  private Link.Materialize materialize(String type, String... fields) {
    return new Link.Materialize(
        world.key(type),
        Stream.of(fields)
            .map(field -> field.split(" "))
            .map(
                parts ->
                    new Link.Slot(
                        world.key(parts.length > 2 ? parts[2] : type), parts[0], parts[1]))
            .toList());
  }

  @Test
  void materialisesARecordAndNarrowsItsFields() {
    Link link =
        materialize(
            SHAPES + "$All",
            "z Z",
            "b B",
            "c C",
            "s S",
            "i I",
            "j J",
            "f F",
            "d D",
            "text Ljava/lang/String;");
    Object made =
        new Sites()
            .add(link, "(IIIIIJFDL)L")
            .load(guards, world)
            .call(0, 2, 0x1FF, 0x10041, 0x18000, 5, 1L << 40, 1.5f, 2.5, "t");
    assertThat(made)
        .hasToString(
            "All[z=false, b=-1, c=A, s=-32768, i=5, j=1099511627776, f=1.5, d=2.5, text=t]");
  }

  @Test
  void materialisesShadowedFieldsAndRunsNoConstructor() {
    Link link =
        materialize(
            SHAPES + "$Child", "x I", "x I " + SHAPES + "$Parent", "absent Lfixture/Missing;");
    assertThat(new Sites().add(link, "(IIL)L").load(guards, world).call(0, 1, 2, null))
        .hasToString("1 2 0");
  }

  @Test
  void materialisesSixtyFourWideFields() throws Exception {
    ClassWriter writer = new ClassWriter(0);
    writer.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, "fixture/Wide", null, "java/lang/Object", null);
    IntStream.range(0, 64)
        .forEach(
            i ->
                writer.visitField(
                    Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL, "f" + i, "J", null, null));
    Class<?> wide = world.define(writer.toByteArray());
    Link link =
        materialize(
            "fixture.Wide",
            IntStream.range(0, 64).mapToObj(i -> "f" + i + " J").toArray(String[]::new));
    Object made =
        new Sites()
            .add(link, "(" + "J".repeat(64) + ")L")
            .load(guards, world)
            .call(0, IntStream.range(0, 64).mapToObj(i -> -7L * i).toArray());
    for (int i = 0; i < 64; i++) {
      assertThat(wide.getField("f" + i).get(made)).isEqualTo(-7L * i);
    }
  }

  @Test
  void reachesIntoTheJdk() {
    ClassKey list = world.key("java.util.ArrayList");
    Sites.Loaded sites =
        new Sites()
            .add(
                materialize("java.util.ArrayList", "elementData [Ljava/lang/Object;", "size I"),
                "(LI)L")
            .add(new Link.Field(list, Opcodes.GETFIELD, list.name(), "modCount", "I"), "(L)I")
            .add(
                new Link.Invoke(
                    list,
                    Opcodes.INVOKEVIRTUAL,
                    list.name(),
                    "fastRemove",
                    "([Ljava/lang/Object;I)V"),
                "(LLI)V")
            .load(guards, world);
    Object[] elements = {"a", "b"};
    Object made = sites.call(0, elements, 2);
    sites.call(2, made, elements, 0);
    assertThat(made).isEqualTo(List.of("b"));
    assertThat(sites.call(1, made)).isEqualTo(1);
  }

  @Test
  void reachesThePrivateMembersOfAnOldClassInAnotherLoader() {
    World library =
        new World(
            (self, bytes) -> {
              ClassNode type = new ClassNode();
              new ClassReader(bytes).accept(type, ClassReader.SKIP_FRAMES);
              type.version = Opcodes.V1_5;
              type.nestMembers = null;
              ClassWriter writer = new ClassWriter(0);
              type.accept(writer);
              return writer.toByteArray();
            });
    new Sites()
        .add(
            new Link.Invoke(
                library.key(SHAPES), Opcodes.INVOKESTATIC, "fixture/Shapes", "secret", "()V"),
            "()V")
        .load(guards, world)
        .call(0);
    assertThat(library.call("fixture.Log", "drain")).isEqualTo("secret;");
    assertThat(world.call("fixture.Log", "drain")).isEqualTo("");
  }

  @Test
  void linksUnderASecurityManager(@TempDir Path folder) throws Exception {
    Path jdk = Children.jdks().get(0);
    assumeTrue(
        Files.readString(jdk.resolve("release")).contains("JAVA_VERSION=\"17"),
        "later JDKs have no security manager");
    Children.run(jdk, folder, ObjectLinkTest.class, "sandboxed");
  }

  @SuppressWarnings("removal")
  void sandboxed() {

    ClassKey list = world.key("java.util.ArrayList");
    Sites.Loaded sites =
        new Sites("fixture/More", 4)
            .add(
                new Link.Field(
                    list, Opcodes.GETFIELD, list.name(), "elementData", "[Ljava/lang/Object;"),
                "(L)L")
            .add(new Link.Guard(List.of()), "()I")
            .load(guards, world);
    System.setSecurityManager(new SecurityManager());
    Object elements = sites.call(0, new ArrayList<>(3));
    Object guard = sites.call(1);
    assertThat(((Object[]) elements).length + " " + guard).isEqualTo("3 0");
  }

  @Test
  void refusesAFieldThatTheObjectDoesNotHave() {
    Sites.Loaded sites =
        new Sites().add(materialize(SHAPES + "$Parent", "x J"), "(J)L").load(guards, world);
    assertThatThrownBy(() -> sites.call(0, 1L)).isInstanceOf(BootstrapMethodError.class);
    assertThat(host.failures).hasSize(1);
    assertThat(sites.rewrite().isOn()).isFalse();
  }

  @Test
  void testsExactClassesWithoutInitialisingThem() {
    Sites.Loaded sites =
        new Sites()
            .add(new Link.IsExact(world.key("java.util.HashMap")), "(L)I")
            .add(new Link.IsExact(world.key("fixture.Missing")), "(L)I")
            .add(new Link.IsExact(world.key("fixture.Cases$Noisy")), "(L)I")
            .load(guards, world);
    assertThat(
            List.of(
                sites.call(0, new HashMap<>()),
                sites.call(0, new LinkedHashMap<>()),
                sites.call(0, (Object) null),
                sites.call(1, ""),
                sites.call(2, "")))
        .containsExactly(1, 0, 0, 0, 0);
    assertThat(world.call("fixture.Log", "drain")).isEqualTo("");
  }

  @Test
  void copiesOfALambdaShareTheirObject() {
    Handle factory =
        new Handle(
            Opcodes.H_INVOKESTATIC,
            "java/lang/invoke/LambdaMetafactory",
            "metafactory",
            methodType(
                    CallSite.class,
                    Lookup.class,
                    String.class,
                    MethodType.class,
                    MethodType.class,
                    MethodHandle.class,
                    MethodType.class)
                .toMethodDescriptorString(),
            false);
    List<Object> arguments =
        List.of(
            Type.getType("()V"),
            new Handle(Opcodes.H_INVOKESTATIC, "fixture/Shapes", "secret", "()V", false),
            Type.getType("()V"));
    Function<String, Link> lambda =
        site ->
            new Link.Dynamic(
                world.key(SHAPES), site, "run", "()Ljava/lang/Runnable;", factory, arguments);
    Sites.Loaded one =
        new Sites().add(lambda.apply("a"), "()L").add(lambda.apply("b"), "()L").load(guards, world);
    Sites.Loaded two =
        new Sites("fixture/More", 2).add(lambda.apply("a"), "()L").load(guards, world);
    assertThat(one.call(0)).isSameAs(two.call(0)).isNotSameAs(one.call(1));
    assertThat(one.call(0).getClass().getName()).startsWith(SHAPES + "$$Lambda");
    ((Runnable) one.call(0)).run();
    assertThat(world.call("fixture.Log", "drain")).isEqualTo("secret;");
  }

  @Test
  void probesCountReceiversUpToALimit() {
    Sites.Loaded sites = new Sites().add(new Link.Probe("site"), "(L)V").load(guards, world);
    assertThat(sites.rewrite().receivers("site"))
        .isEqualTo(new LinkedRewrite.Receivers(List.of(), true));
    Arrays.<Object>asList(1, "a", null, "b").forEach(receiver -> sites.call(0, receiver));
    assertThat(sites.rewrite().receivers("site"))
        .isEqualTo(
            new LinkedRewrite.Receivers(
                List.of(
                    new LinkedRewrite.Row(String.class, 2),
                    new LinkedRewrite.Row(Integer.class, 1)),
                true));
    List.<Object>of(1L, 1f, 1d, 'c', true, (byte) 1, (short) 1)
        .forEach(receiver -> sites.call(0, receiver));
    assertThat(sites.rewrite().receivers("site").rows()).hasSize(LinkedRewrite.MAX_RECEIVERS);
    assertThat(sites.rewrite().receivers("site").complete()).isFalse();
  }

  @Test
  void probesThatAreStoppedKeepCountsThatCompare() {
    Sites.Loaded sites =
        new Sites()
            .add(new Link.Probe("made"), "(L)V")
            .add(new Link.Probe("escaped"), "(L)V")
            .load(guards, world);
    sites.call(0, "");
    sites.call(1, "");
    sites.rewrite().stopProbes();
    LinkedRewrite.Receivers escaped = sites.rewrite().receivers("escaped");
    sites.call(0, "");
    sites.call(1, "");
    assertThat(escaped.rows()).containsExactly(new LinkedRewrite.Row(String.class, 1));
    assertThat(sites.rewrite().receivers("made")).isEqualTo(escaped);
  }

  @Test
  void otherThreadsWaitForAnInitialiserThatUsedTheSameSite() throws Exception {
    Sites.Loaded sites =
        new Sites()
            .add(new Link.Initialize(world.key(SHAPES + "$Slow")), "()V")
            .load(guards, world);
    Thread other =
        new Thread(
            () -> {
              sites.call(0);
              world.call("fixture.Log", "add", "other");
            });
    Runnable inside =
        () -> {
          sites.call(0);
          other.start();
          // A thread that waits for an initialiser still counts as runnable, so only time can tell.
          assertThat(catchThrowable(() -> other.join(300))).isNull();
          world.call("fixture.Log", "add", "initialiser");
        };
    world.type(SHAPES).getField("inside").set(null, inside);
    sites.call(0);
    other.join();
    assertThat(world.call("fixture.Log", "drain")).isEqualTo("initialiser;other;");
  }
}
