package dev.escapade.agent;

import dev.escapade.agent.world.JdkAccess;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the optimiser's own code out of C2. It runs in bursts, just when the application's methods
 * wait for that compiler, and its large methods would hold them up for seconds.
 */
public final class OwnCompilation {
  private static final String DIRECTIVE =
      "[{match: [\"dev/escapade/analysis/*.*\", \"dev/escapade/reoptimizer/*.*\", \"dev/escapade/agent/*.*\"], c2: {Exclude: true}}]";

  private static final AtomicBoolean DONE = new AtomicBoolean();

  private OwnCompilation() {}

  /**
   * Adds a compiler directive, once in a JVM, as {@code jcmd} would. Without it, tuning is only
   * slower.
   */
  public static void limitToC1(Instrumentation instrumentation, Log log) {
    if (DONE.getAndSet(true)) {
      return;
    }
    try {
      // The public way leads through the platform's MBean server, which the application may want to
      // set up.
      Class.forName("com.sun.management.internal.PlatformMBeanProviderImpl", true, null);
      Class<?> commands =
          Class.forName("com.sun.management.internal.DiagnosticCommandImpl", false, null);
      MethodHandles.Lookup lookup = JdkAccess.lookupIn(commands, instrumentation);
      Class<?> face = Class.forName("com.sun.management.DiagnosticCommandMBean", false, null);
      Object bean =
          lookup
              .findStatic(commands, "getDiagnosticCommandMBean", MethodType.methodType(face))
              .invoke();
      MethodHandle execute =
          lookup.findVirtual(
              commands,
              "executeDiagnosticCommand",
              MethodType.methodType(String.class, String.class));
      log.debug(
          String.valueOf(add(file -> execute.invoke(bean, "Compiler.directives_add " + file)))
              .strip());
    } catch (Throwable unavailable) {
      log.debug("cannot add a compiler directive: " + unavailable);
    }
  }

  /** The same in a JVM that is Escapade's own, where C2 would take a core from the work. */
  public static void limitToC1InCommand() {
    try {
      add(
          file ->
              ManagementFactory.getPlatformMBeanServer()
                  .invoke(
                      new ObjectName("com.sun.management:type=DiagnosticCommand"),
                      "compilerDirectivesAdd",
                      new Object[] {new String[] {file}},
                      new String[] {String[].class.getName()}));
    } catch (Throwable unavailable) { // The command is only slower.
    }
  }

  private interface Command {
    @Nullable Object run(String quotedFile) throws Throwable;
  }

  private static @Nullable Object add(Command command) throws Throwable {
    Path file = Files.createTempFile("escapade", ".json");
    try {
      Files.writeString(file, DIRECTIVE);
      return command.run("\"" + file + "\"");
    } finally {
      Files.delete(file);
    }
  }
}
