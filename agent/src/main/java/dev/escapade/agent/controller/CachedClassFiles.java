package dev.escapade.agent.controller;

import dev.escapade.agent.world.Definition;
import dev.escapade.agent.world.JdkAccess;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.VarHandle;
import java.util.Collections;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a retransformation from undoing another agent's redefinition.
 *
 * <p>Once a transformer has changed a class, the JVM keeps the file that it was handed and starts
 * every retransformation from it. Before JDK 20 a redefinition does not replace that file
 * (JDK-7124710). For the classes that this agent has changed, the newer file is therefore kept
 * here.
 */
final class CachedClassFiles {
  private static final int FIXED_IN = 20;
  private static final String REDEFINE = "redefineClasses0";
  private static final String RETRANSFORM = "retransformClasses0";

  /** One class. The JVM lets only one thread at a time redefine it. */
  private static final class State {
    final long cachedChecksum;
    volatile byte @Nullable [] current;
    volatile byte @Nullable [] proposed;
    volatile int countWhenProposed;

    State(long cachedChecksum) {
      this.cachedChecksum = cachedChecksum;
    }
  }

  private final Map<Definition, State> states =
      Collections.synchronizedMap(new java.util.WeakHashMap<>());
  private final @Nullable VarHandle redefinitions;

  CachedClassFiles(Instrumentation instrumentation) throws ReflectiveOperationException {
    redefinitions =
        Runtime.version().feature() >= FIXED_IN
            ? null
            : JdkAccess.lookupIn(Class.class, instrumentation)
                .findVarHandle(Class.class, "classRedefinedCount", int.class);
  }

  /** Notes that the transformer returns new bytes for this input, which the JVM then caches. */
  void changing(Definition definition, byte[] handed) {
    if (redefinitions != null && !states.containsKey(definition)) {
      states.put(definition, new State(Definition.checksum(handed)));
    }
  }

  /** The file that a transformation should start from, or null if it was handed the right one. */
  byte @Nullable [] correct(Definition definition, Class<?> type, byte[] handed) {
    State state = states.get(definition);
    if (state == null || redefinitions == null) {
      return null;
    }
    int count = (int) redefinitions.getVolatile(type);
    if (state.proposed != null && count != state.countWhenProposed) {
      state.current = state.proposed;
    }
    state.proposed = null;
    boolean cached = Definition.checksum(handed) == state.cachedChecksum;
    String request = request();
    // A native agent leaves no frame that says what it asked for.
    if (request.equals(REDEFINE) || (request.isEmpty() && !cached)) {
      state.proposed = handed.clone();
      state.countWhenProposed = count;
      return null;
    }
    return cached ? state.current : null;
  }

  private static String request() {
    for (StackTraceElement frame : new Throwable().getStackTrace()) {
      if (frame.getClassName().equals("sun.instrument.InstrumentationImpl")
          && (frame.getMethodName().equals(REDEFINE)
              || frame.getMethodName().equals(RETRANSFORM))) {
        return frame.getMethodName();
      }
    }
    return "";
  }
}
