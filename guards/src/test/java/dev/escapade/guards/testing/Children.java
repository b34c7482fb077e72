package dev.escapade.guards.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Runs checks in child JVMs, which have an {@link Instrumentation} and verify the JDK's classes
 * too.
 */
public final class Children {
  private static Instrumentation instrumentation;

  private Children() {}

  public static void premain(String arguments, Instrumentation given) {
    instrumentation = given;
  }

  /** Null outside a child. */
  public static Instrumentation instrumentation() {
    return instrumentation;
  }

  /** Runs the named method of a class, or else all of its tests without parameters. */
  public static void main(String[] arguments) throws Exception {
    Class<?> type = Class.forName(arguments[0]);
    int ran = 0;
    for (java.lang.reflect.Method method : type.getDeclaredMethods()) {

      if (arguments.length > 1
          ? method.getName().equals(arguments[1])
          : method.isAnnotationPresent(Test.class) && method.getParameterCount() == 0) {
        method.setAccessible(true);
        java.lang.reflect.Constructor<?> constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        method.invoke(constructor.newInstance());
        ran++;
      }
    }
    assertThat(ran).isPositive();
  }

  /** This JDK, and 17 and 25 where JAVA17_HOME, JAVA25_HOME or a sibling folder has them. */
  public static List<Path> jdks() throws IOException {
    Path current = Path.of(System.getProperty("java.home"));
    Map<Integer, Path> homes = new TreeMap<>(Map.of(Runtime.version().feature(), current));
    for (int version : new int[] {17, 25}) {
      Optional.ofNullable(System.getenv("JAVA" + version + "_HOME"))
          .ifPresent(home -> homes.putIfAbsent(version, Path.of(home)));
      try (Stream<Path> siblings = Files.list(current.getParent())) {
        for (Path home : siblings.sorted().toList()) {
          Path release = home.resolve("release");
          if (Files.isRegularFile(release)
              && Files.readString(release).contains("JAVA_VERSION=\"" + version)) {
            homes.putIfAbsent(version, home);
          }
        }
      }
    }
    return List.copyOf(homes.values());
  }

  /**
   * Fails unless the child ends normally. Arguments that start with a dash are flags of the JVM.
   */
  public static void run(Path jdk, Path folder, Class<?> checks, String... arguments)
      throws Exception {
    Path agent = folder.resolve("agent.jar");
    java.util.jar.Manifest manifest = new java.util.jar.Manifest();
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    manifest.getMainAttributes().putValue("Premain-Class", Children.class.getName());
    manifest.getMainAttributes().putValue("Can-Retransform-Classes", "true");
    new java.util.jar.JarOutputStream(Files.newOutputStream(agent), manifest).close();
    List<String> command =
        new ArrayList<>(
            List.of(
                jdk.resolve("bin/java").toString(),
                "-javaagent:" + agent,
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:+BytecodeVerificationLocal",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path")));
    Stream.of(arguments).filter(argument -> argument.startsWith("-")).forEach(command::add);
    command.addAll(List.of(Children.class.getName(), checks.getName()));
    Stream.of(arguments).filter(argument -> !argument.startsWith("-")).forEach(command::add);
    Path output = folder.resolve("output.txt");
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      boolean ended = process.waitFor(3, TimeUnit.MINUTES);
      assertThat(ended && process.exitValue() == 0)
          .withFailMessage("%s", Files.readString(output))
          .isTrue();
    } finally {
      process.destroyForcibly();
    }
  }
}
