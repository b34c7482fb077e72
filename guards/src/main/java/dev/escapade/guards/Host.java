package dev.escapade.guards;

import dev.escapade.analysis.world.Loader;
import dev.escapade.reoptimizer.Assumption;
import org.jspecify.annotations.Nullable;

/**
 * The controller, as the guards see it. Calls come on application threads, with no lock of the
 * guards held. A host and its {@link Loader}s must hold class loaders weakly.
 */
public interface Host {
  /** The class loader behind an analysis loader, null for boot. Still asked after a detach. */
  @Nullable ClassLoader classLoader(Loader loader);

  /**
   * Whether an assumption holds, asked when a guard first runs. After a no, that guard stays off.
   *
   * @param found the class that the assumption's name really resolves to, loaded but not
   *     initialised, or null if it does not load
   */
  boolean confirm(LinkedRewrite rewrite, Assumption assumption, @Nullable Class<?> found);

  /** Reports an internal failure. */
  default void failed(String what, Throwable cause) {}

  /** A member of this class is about to be reached through reflection or a handle. */
  default void reflected(Class<?> declaring) {}

  /** A class outside the JDK is about to load a native library. */
  default void nativeLibrary(Class<?> caller, String name) {}

  /** A security manager is about to be installed. */
  default void securityManager() {}
}
