package dev.escapade.agent.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** An installed JDK on which tests start child JVMs. */
public record Jdk(int version, Path home) {
  /** The JDK that runs the tests. */
  public static Jdk current() {
    return new Jdk(Runtime.version().feature(), Path.of(System.getProperty("java.home")));
  }

  /** The current JDK, and 17 and 25 where JAVA17_HOME, JAVA25_HOME or a sibling folder has them. */
  public static List<Jdk> all() {
    List<Jdk> all = new ArrayList<>(List.of(current()));
    for (int version : new int[] {17, 25}) {
      if (version != current().version()) {
        find(version).ifPresent(all::add);
      }
    }
    return all;
  }

  public static Optional<Jdk> find(int version) {
    if (version == current().version()) {
      return Optional.of(current());
    }
    String named = System.getenv("JAVA" + version + "_HOME");
    if (named != null) {
      return Optional.of(new Jdk(version, Path.of(named)));
    }
    try (Stream<Path> siblings = Files.list(current().home().getParent())) {
      return siblings
          .sorted()
          .filter(home -> isVersion(home, version))
          .map(home -> new Jdk(version, home))
          .findFirst();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static boolean isVersion(Path home, int version) {
    try {
      return Files.readAllLines(home.resolve("release")).stream()
          .anyMatch(line -> line.matches("JAVA_VERSION=\"" + version + "[.\"].*"));
    } catch (IOException notAJdk) {
      return false;
    }
  }

  /** A program in the JDK's bin folder. */
  public String tool(String name) {
    return home.resolve("bin").resolve(name).toString();
  }

  @Override
  public String toString() {
    return "JDK " + version;
  }
}
