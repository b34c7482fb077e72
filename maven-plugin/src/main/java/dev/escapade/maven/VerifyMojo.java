package dev.escapade.maven;

import dev.escapade.analysis.annotation.Annotator;
import java.io.File;
import java.io.IOException;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.jspecify.annotations.Nullable;

/** Fails the build if a later step, such as shading or weaving, has made an annotation stale. */
@Mojo(name = "verify", defaultPhase = LifecyclePhase.VERIFY, threadSafe = true)
public final class VerifyMojo extends AbstractMojo {
  /** The class folder or jar; by default the project's artifact, or its classes if it has none. */
  @Parameter(property = "escapade.input")
  @Nullable File input;

  @Parameter(defaultValue = "${project.artifact.file}", readonly = true)
  @Nullable File artifact;

  @Parameter(defaultValue = "${project.build.outputDirectory}", readonly = true)
  @Nullable File classes;

  /** Does nothing. */
  @Parameter(property = "escapade.skip")
  boolean skip;

  public VerifyMojo() {}

  @Override
  public void execute() throws MojoExecutionException, MojoFailureException {
    File checked =
        input != null
            ? input
            : artifact != null && artifact.getName().matches(".*\\.[jw]ar") ? artifact : classes;
    if (skip || checked == null || Inputs.isUnbuiltFolder(checked)) {
      getLog().info(skip ? "Skipped." : "There are no classes in " + checked + ".");
      return;
    }
    try {
      Annotator.Verification result = Annotator.verify(checked.toPath(), () -> {});
      result.rejected().forEach(bad -> getLog().error(bad.file() + ": " + bad.reason()));
      if (!result.rejected().isEmpty()) {
        throw new MojoFailureException(
            result.rejected().size()
                + " annotations in "
                + checked
                + " are invalid; annotate after the last step that changes classes");
      }
      getLog()
          .info(
              "Verified "
                  + result.verified()
                  + " of "
                  + result.classes()
                  + " classes in "
                  + checked.getName()
                  + ".");
    } catch (IOException e) {
      throw new MojoExecutionException("Cannot verify: " + e.getMessage(), e);
    }
  }
}
