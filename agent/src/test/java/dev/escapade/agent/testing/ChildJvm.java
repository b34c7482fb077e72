package dev.escapade.agent.testing;

import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Builds the command for a child JVM. Programs are kept outside {@code dev.escapade}, as a user's
 * are.
 *
 * <pre>{@code
 * String out = ChildJvm.on(jdk).agent("mode=eager").library(Complex.class).run(Main.class).ok().out();
 * }</pre>
 */
public final class ChildJvm {
  private final Jdk jdk;
  private final List<String> flags = new ArrayList<>();
  private final Set<String> classPath = new LinkedHashSet<>();
  private final Map<String, String> environment = new HashMap<>();
  private Path directory;

  private ChildJvm(Jdk jdk) {
    this.jdk = jdk;
  }

  public static ChildJvm on(Jdk jdk) {
    return new ChildJvm(jdk);
  }

  /** The built agent; it exists only in tests that run after packaging, named {@code *IT}. */
  public static Path agentJar() {
    return Path.of(System.getProperty("agent.jar", "target/escapade.jar")).toAbsolutePath();
  }

  /** The jar or folder that a class came from. */
  public static Path locationOf(Class<?> type) {
    try {
      return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(e);
    }
  }

  /** Adds the agent, at this place among the flags. */
  public ChildJvm agent(String options) {
    return flags("-javaagent:" + agentJar() + (options.isEmpty() ? "" : "=" + options));
  }

  public ChildJvm flags(String... more) {
    flags.addAll(List.of(more));
    return this;
  }

  /** Puts the jars of these classes on the class path. */
  public ChildJvm library(Class<?>... members) {
    for (Class<?> member : members) {
      classPath(locationOf(member));
    }
    return this;
  }

  public ChildJvm classPath(Path element) {
    classPath.add(element.toString());
    return this;
  }

  public ChildJvm environment(String name, String value) {
    environment.put(name, value);
    return this;
  }

  public ChildJvm directory(Path folder) {
    directory = folder;
    return this;
  }

  public Child.Result run(Class<?> main, String... arguments) {
    return start(main, arguments).finish();
  }

  public Child start(Class<?> main, String... arguments) {
    return library(main).start(List.of(main.getName()), arguments);
  }

  /** Runs {@code java -jar escapade.jar ARGUMENTS}. */
  public Child.Result command(String... arguments) {
    return flags("-XX:TieredStopAtLevel=1")
        .start(List.of("-jar", agentJar().toString()), arguments)
        .finish();
  }

  /** Starts what {@code target} names: a main class, {@code -jar FILE} or {@code -m MODULE}. */
  public Child start(List<String> target, String... arguments) {
    List<String> command = new ArrayList<>(List.of(jdk.tool("java")));
    command.addAll(flags);
    if (!classPath.isEmpty()) {
      command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath)));
    }
    command.addAll(target);
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.directory(directory == null ? null : directory.toFile());
    builder
        .environment()
        .keySet()
        .removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
    builder.environment().putAll(environment);
    return Child.start(builder);
  }
}
