package dev.escapade.agent.controller;

import dev.escapade.agent.Log;
import dev.escapade.agent.world.JdkAccess;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps the optimiser's own code out of C2. It runs in bursts, just when the application's methods
 * wait for that compiler, and its large methods would hold them up for seconds.
 */
final class OwnCompilation {
  private static final String DIRECTIVE =
      "[{match: [\"dev/escapade/analysis/*.*\", \"dev/escapade/reoptimizer/*.*\", \"dev/escapade/agent/*.*\"], c2: {Exclude: true}}]";

  private static final AtomicBoolean DONE = new AtomicBoolean();

  private OwnCompilation() {}

  /**
   * Adds a compiler directive, once in a JVM, as {@code jcmd} would. Without it, tuning is only
   * slower.
   */
  static void limitToC1(Instrumentation instrumentation, Log log) {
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
      Path file = Files.createTempFile("escapade", ".json");
      try {
        Files.writeString(file, DIRECTIVE);
        log.debug(
            String.valueOf(execute.invoke(bean, "Compiler.directives_add \"" + file + "\""))
                .strip());
      } finally {
        Files.delete(file);
      }
    } catch (Throwable unavailable) {
      log.debug("cannot add a compiler directive: " + unavailable);
    }
  }
}
