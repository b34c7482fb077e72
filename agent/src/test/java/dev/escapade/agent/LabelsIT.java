package dev.escapade.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.agent.testing.Child;
import dev.escapade.agent.testing.ChildJvm;
import dev.escapade.agent.testing.Jdk;
import dev.escapade.agent.testing.OnEachJdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs examples/labels. */
class LabelsIT {
  private static final Path EXAMPLE = Path.of("../examples/labels").toAbsolutePath();
  private static final Path LABEL = EXAMPLE.resolve("lower-case.type");

  @TempDir static Path classes;
  @TempDir Path folder;

  @BeforeAll
  static void compile() {
    String sources = EXAMPLE.resolve("com/example") + "/";
    String[] arguments = {
      "--release",
      "17",
      "-d",
      classes.toString(),
      sources + "Headers.java",
      sources + "LowerCase.java"
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
  }

  private static Child.Result run(ChildJvm jvm) {
    return jvm.classPath(classes).start(List.of("com.example.Headers")).finish().ok();
  }

  private static String results(Child.Result run) {
    return run.out().substring(0, run.out().indexOf("bytes a request"));
  }

  private static int bytes(Child.Result run) {
    return Integer.parseInt(run.out().substring(run.out().lastIndexOf(' ')).strip());
  }

  @OnEachJdk
  void theExampleDoesTheSameWithFewerBytes(Jdk jdk) {
    Child.Result plain = run(ChildJvm.on(jdk));
    Child.Result labelled = run(ChildJvm.on(jdk).agent("mode=eager,types=" + LABEL));

    assertThat(labelled.err()).doesNotContain("[escapade]");
    assertThat(results(labelled)).isEqualTo(results(plain));
    assertThat(bytes(labelled)).isLessThan(bytes(plain) / 20);
  }

  private Path changed(String right, String wrong) throws IOException {
    return Files.writeString(
        folder.resolve("wrong.type"), Files.readString(LABEL).replace(right, wrong));
  }

  @Test
  void theApplicationRunsOnAfterAWrongLabel() throws IOException {
    Child.Result malformed =
        run(ChildJvm.on(Jdk.current()).agent("mode=eager,types=" + changed("()I", "()")));
    assertThat(malformed.err()).contains("line 10, field methodDefs[1].desc.signature");

    Child.Result unfit =
        run(ChildJvm.on(Jdk.current()).agent("mode=eager,types=" + changed("\"of\"", "\"wrap\"")));
    assertThat(unfit.err()).containsOnlyOnce("staticFactory: com.example.LowerCase has no method");
    assertThat(results(unfit)).isNotEmpty().isEqualTo(results(malformed));
  }

  private static Child.Result explain(Path label) {
    return ChildJvm.on(Jdk.current())
        .command("explain", classes.toString(), "Headers#weight", "--types", label.toString());
  }

  @Test
  void explainTakesTheSameLabels() throws IOException {
    assertThat(explain(LABEL).ok().out())
        .contains("the label LowerCase declines", "com.example.LowerCase removed");

    Child.Result unfit = explain(changed("com.example.LowerCase", "com.example.Absent"));
    assertThat(unfit.exit()).isOne();
    assertThat(unfit.err()).contains("optimizedType", "com.example.Absent");
  }
}
