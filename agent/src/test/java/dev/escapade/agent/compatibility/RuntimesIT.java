package dev.escapade.agent.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import programs.hosts.Threads;
import programs.hosts.Work;

class RuntimesIT extends Comparison {
  private static final List<String> MAIN = List.of(Work.class.getName());

  @ParameterizedTest
  @MethodSource(JDKS)
  void everyCollector(Jdk jdk) {
    String expected = jvm(jdk).run(Work.class).ok().out();
    for (String collector : List.of("Serial", "Parallel", "G1", "Z")) {
      Child.Result result =
          jvm(jdk).flags("-XX:+Use" + collector + "GC", "-Xmx64m").agent(eager()).run(Work.class);

      assertThat(result.ok().out()).as(collector).isEqualTo(expected);
      assertThat(rewritten()).contains(WORK);
    }
  }

  @Test
  void virtualThreads() {
    assumeTrue(Jdk.find(25).isPresent(), "needs JDK 25");
    assertSame(Jdk.find(25).orElseThrow(), eager(), jvm -> jvm.run(Threads.class));
    assertThat(rewritten()).contains(Threads.class.getName() + "#sleepy");
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void aModuleThatExportsNothing(Jdk jdk) throws IOException {
    ClassWriter descriptor = new ClassWriter(0);
    descriptor.visit(Opcodes.V17, Opcodes.ACC_MODULE, "module-info", null, null, null);
    descriptor.visitModule("shop", 0, null).visitRequire("java.base", Opcodes.ACC_MANDATED, null);
    Path jar =
        Archive.ofWork("")
            .file("module-info.class", descriptor.toByteArray())
            .jar(folder.resolve("shop.jar"));
    List<String> target = List.of("-p", jar.toString(), "-m", "shop/" + Work.class.getName());

    assertSame(jdk, eager(), jvm -> jvm.start(target).finish());
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void aSignedAndSealedJar(Jdk jdk) throws IOException {
    Path jar = Archive.ofWork("").attribute("Sealed", "true").jar(folder.resolve("signed.jar"));
    String store = " -keystore keys -storepass throwaway";
    tool(jdk, "keytool", "-genkeypair -keyalg EC -alias test -dname CN=test" + store);
    tool(jdk, "jarsigner", "signed.jar test" + store);

    assertSame(jdk, eager(), jvm -> jvm.classPath(jar).start(MAIN).finish());
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void aClassDataSharingArchive(Jdk jdk) throws IOException {
    Path jar = Archive.ofWork("").jar(folder.resolve("shop.jar"));
    Path archive = folder.resolve("shop.jsa");
    Path log = folder.resolve("loaded.txt");
    jvm(jdk).flags("-XX:ArchiveClassesAtExit=" + archive).classPath(jar).start(MAIN).finish().ok();
    String[] flags = {
      "-Xshare:on", "-XX:SharedArchiveFile=" + archive, "-Xlog:disable", "-Xlog:class+load:" + log
    };

    assertSame(jdk, eager(), jvm -> jvm.flags(flags).classPath(jar).start(MAIN).finish());
    assertThat(Files.readString(log)).contains("hosts.Money source: shared objects file");
  }

  @ParameterizedTest
  @MethodSource(JDKS)
  void aRuntimeWithOnlyTheBaseAndInstrumentModules(Jdk jdk) {
    tool(jdk, "jlink", "--add-modules java.instrument --output runtime");
    Jdk trimmed = new Jdk(jdk.version(), folder.resolve("runtime"));

    String expected = assertSame(trimmed, eager(), jvm -> jvm.run(Work.class));
    assertThat(jvm(trimmed).agent("").run(Work.class).ok().out()).isEqualTo(expected);
  }

  private void tool(Jdk jdk, String name, String arguments) {
    List<String> command = new ArrayList<>(List.of(jdk.tool(name), "-J-XX:TieredStopAtLevel=1"));
    command.addAll(List.of(arguments.split(" ")));
    Child.start(new ProcessBuilder(command).directory(folder.toFile())).finish().ok();
  }
}
