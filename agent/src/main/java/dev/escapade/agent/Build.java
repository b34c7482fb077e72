package dev.escapade.agent;

import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Objects;

/** Facts about the jar that this code came from. */
public final class Build {
  private Build() {}

  /** The manifest's version, which the JVM knows through the class of the private loader. */
  public static String version() {
    Package launcher = Build.class.getClassLoader().getClass().getPackage();
    return Objects.requireNonNullElse(launcher.getImplementationVersion(), "unpackaged");
  }

  public static Path jar() {
    try {
      return Path.of(Build.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }
}
