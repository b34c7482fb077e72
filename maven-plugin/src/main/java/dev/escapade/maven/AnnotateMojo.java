package dev.escapade.maven;

import dev.escapade.analysis.annotation.Annotator;
import java.io.File;
import java.io.IOException;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.jspecify.annotations.Nullable;

/** Stores the escape analysis in class files, so that the agent rewrites them as they load. */
@Mojo(name = "annotate", defaultPhase = LifecyclePhase.PROCESS_CLASSES, threadSafe = true)
public final class AnnotateMojo extends AbstractMojo {
  private static final int PROGRESS_CLASSES = 5_000;

  /** The class folder or jar, which is changed in place. */
  @Parameter(property = "escapade.input", defaultValue = "${project.build.outputDirectory}")
  @Nullable File input;

  /** Does nothing. */
  @Parameter(property = "escapade.skip")
  boolean skip;

  private int classes;

  public AnnotateMojo() {}

  @Override
  public void execute() throws MojoExecutionException {
    if (skip || input == null || Inputs.isUnbuiltFolder(input)) {
      getLog().info(skip ? "Skipped." : "There are no classes in " + input + ".");
      return;
    }
    try {
      Annotator.Report report = Annotator.annotate(input.toPath(), input.toPath(), this::progress);
      report.skipped().forEach(skipped -> getLog().warn("Not annotated: " + skipped));
      getLog().info(report.summary());
    } catch (IOException e) {
      throw new MojoExecutionException("Cannot annotate: " + e.getMessage(), e);
    }
  }

  private void progress() {
    if (++classes % PROGRESS_CLASSES == 0) {
      getLog().info(classes + " classes");
    }
  }
}
