package dev.escapade.maven;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.escapade.analysis.annotation.Annotations;
import dev.escapade.analysis.annotation.Check;
import dev.escapade.analysis.annotation.Layout;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MojosTest {
  @TempDir Path classes;
  private final AnnotateMojo annotate = new AnnotateMojo();
  private final VerifyMojo verify = new VerifyMojo();
  private Path file;

  @BeforeEach
  void compile() throws IOException {
    file = classes.resolve("Inputs.class");
    try (InputStream in = Inputs.class.getResourceAsStream("Inputs.class")) {
      Files.copy(in, file);
    }
    annotate.input = classes.toFile();
    verify.classes = classes.toFile();
  }

  @Test
  void annotatesInPlaceAndFailsTheBuildOnALaterChange() throws Exception {
    annotate.execute();
    verify.execute();
    byte[] bytes = Files.readAllBytes(file);
    assertThat(Annotations.verify(bytes)).isInstanceOf(Check.Accepted.class);

    bytes[5] ^= 1;
    Files.write(file, bytes);
    assertThatThrownBy(verify::execute).isInstanceOf(MojoFailureException.class);
  }

  @Test
  void skipsOnRequestAndInAModuleWithoutClasses() throws Exception {
    annotate.skip = true;
    annotate.execute();
    assertThat(Layout.isAnnotated(Files.readAllBytes(file))).isFalse();

    annotate.skip = false;
    annotate.input = classes.resolve("classes").toFile();
    annotate.execute();
    assertThat(annotate.input).doesNotExist();
  }

  @Test
  void aMissingJarIsAnError() {
    annotate.input = classes.resolve("app.jar").toFile();
    assertThatThrownBy(annotate::execute)
        .isInstanceOf(MojoExecutionException.class)
        .hasMessageContaining("app.jar does not exist");
  }
}
