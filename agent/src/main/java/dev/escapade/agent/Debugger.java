package dev.escapade.agent;

import java.lang.instrument.Instrumentation;
import java.util.Map;
import java.util.Set;

/** Finds out whether the JVM was started with a debugger agent. */
final class Debugger {
  private Debugger() {}

  /**
   * Reads the JVM's arguments from the JDK's internals, exported to the agent's loader alone. The
   * public way is {@code ManagementFactory}, which is slow to start and breaks application servers
   * when it is used before they have set it up.
   */
  static boolean isPresent(Instrumentation instrumentation) throws ReflectiveOperationException {
    instrumentation.redefineModule(
        Object.class.getModule(),
        Set.of(),
        Map.of("jdk.internal.misc", Set.of(Debugger.class.getModule())),
        Map.of(),
        Set.of(),
        Map.of());
    String[] arguments =
        (String[])
            Class.forName("jdk.internal.misc.VM").getMethod("getRuntimeArguments").invoke(null);
    for (String argument : arguments == null ? new String[0] : arguments) {
      if (argument.startsWith("-agentlib:jdwp")
          || argument.startsWith("-Xrunjdwp")
          || (argument.startsWith("-agentpath:") && argument.contains("jdwp."))) {
        return true;
      }
    }
    return false;
  }
}
