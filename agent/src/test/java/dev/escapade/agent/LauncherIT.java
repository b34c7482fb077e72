package dev.escapade.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.shell.Hello;
import programs.shell.Snoop;

class LauncherIT {
  @TempDir Path folder;

  private ChildJvm jvm() {
    return ChildJvm.on(Jdk.current()).directory(folder);
  }

  @OnEachJdk
  void printsNothingAndWritesTheReportAtExit(Jdk jdk) throws IOException {
    Child.Result result =
        ChildJvm.on(jdk).directory(folder).agent("report=new/r.json").run(Hello.class);

    assertThat(result).isEqualTo(new Child.Result(0, "hello" + System.lineSeparator(), ""));
    assertThat(Files.readString(folder.resolve("new/r.json")).replaceAll("\\s", ""))
        .startsWith("{\"version\":1,\"summary\":{\"methodsRewritten\":0,\"failures\":0,");
    assertThat(folder.resolve("new").toFile().list()).containsExactly("r.json");
  }

  @OnEachJdk
  void theApplicationSeesOnlyTheLauncher(Jdk jdk) {
    Child.Result result =
        ChildJvm.on(jdk).agent("").run(Snoop.class, ChildJvm.agentJar().toString()).ok();

    assertThat(result.out().lines())
        .containsExactly(
            "META-INF/MANIFEST.MF",
            "dev/escapade/launcher/Launcher.class",
            "dev/escapade/launcher/PrivateLoader.class");
  }

  @OnEachJdk
  void worksRenamedInAnOddPathThroughJavaToolOptions(Jdk jdk) throws IOException {
    Path jar = Files.createDirectory(folder.resolve("my tools+ #1")).resolve("some agent.jar");
    Files.copy(ChildJvm.agentJar(), jar);

    ChildJvm.on(jdk)
        .directory(folder)
        .environment("JAVA_TOOL_OPTIONS", "\"-javaagent:" + jar + "=report=my report.json\"")
        .run(Hello.class)
        .ok();

    assertThat(Child.json(folder.resolve("my report.json")).at("/summary/failures").asInt(-1))
        .isZero();
  }

  @Test
  void aWrongOptionIsNamedAndTheApplicationRuns() {
    Child.Result result = jvm().agent("mdoe=eager,report=r.json").run(Hello.class).ok();

    assertThat(result.out().lines()).containsExactly("hello");
    assertThat(result.err()).contains("'mdoe'", "did you mean 'mode'", "unoptimised");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aSecondCopyOfTheAgentIsIgnored() {
    Child.Result result =
        jvm().agent("report=first.json").agent("report=second.json").run(Hello.class).ok();

    assertThat(result.err()).contains("already running");
    assertThat(folder.toFile().list()).containsExactly("first.json");
  }

  @Test
  void anUnwritableReportIsAnErrorMessageOnly() throws IOException {
    Files.writeString(folder.resolve("file"), "kept");

    Child.Result result = jvm().agent("report=file/r.json").run(Hello.class).ok();

    assertThat(result.err()).contains("cannot write the report");
    assertThat(folder.resolve("file")).hasContent("kept");
  }

  @OnEachJdk
  void aDebuggerMakesObserveTheDefault(Jdk jdk) {
    String debugger = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0";

    ChildJvm.on(jdk).directory(folder).agent("report=a.json").flags(debugger).run(Hello.class).ok();
    ChildJvm.on(jdk)
        .directory(folder)
        .flags(debugger)
        .agent("report=b.json,mode=adaptive")
        .run(Hello.class)
        .ok();

    assertThat(Child.json(folder.resolve("a.json")).at("/run/mode").asText()).isEqualTo("observe");
    assertThat(Child.json(folder.resolve("b.json")).at("/run/mode").asText()).isEqualTo("adaptive");
  }

  @OnEachJdk
  void startUpLoadsNoLibraryAndNothingThatServersConfigureLater(Jdk jdk) {
    Child.Result result =
        ChildJvm.on(jdk).flags("-Xlog:class+load").agent("").run(Hello.class).ok();

    assertThat(result.out())
        .contains("dev.escapade.agent.Agent")
        .doesNotContain("java.util.logging.LogManager", "java.lang.management.ManagementFactory")
        .doesNotContain("io.micrometer", "picocli.", "net.bytebuddy");
  }
}
