package dev.escapade.agent.world;

import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandles;
import java.util.Map;
import java.util.Set;

/** Private access to JDK classes. A package is opened to the agent's own module and to no other. */
public final class JdkAccess {
  private JdkAccess() {}

  public static MethodHandles.Lookup lookupIn(Class<?> type, Instrumentation instrumentation)
      throws IllegalAccessException {
    Map<String, Set<Module>> opens =
        Map.of(type.getPackageName(), Set.of(JdkAccess.class.getModule()));
    instrumentation.redefineModule(type.getModule(), Set.of(), Map.of(), opens, Set.of(), Map.of());
    return MethodHandles.privateLookupIn(type, MethodHandles.lookup());
  }
}
