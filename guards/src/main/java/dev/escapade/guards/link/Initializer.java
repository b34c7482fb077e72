package dev.escapade.guards.link;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MutableCallSite;

/**
 * Initialises a class on every call, until it is fully initialised; then the call site does
 * nothing.
 */
final class Initializer {
  private static final MethodHandle ENSURE =
      Internals.unsafe("ensureClassInitialized", void.class, Class.class);
  private static final MethodHandle PENDING =
      Internals.unsafe("shouldBeInitialized", boolean.class, Class.class);
  private static final MethodHandle RUN = Internals.method(Initializer.class, "run", void.class);
  private static final MethodHandle NOTHING =
      Internals.staticMethod(Initializer.class, "nothing", void.class);

  private final Class<?> type;
  private final MutableCallSite site = new MutableCallSite(NOTHING);

  private Initializer(Class<?> type) {
    this.type = type;
  }

  static CallSite site(Class<?> type) {
    if (!isPending(type)) {
      return new ConstantCallSite(NOTHING);
    }
    Initializer initializer = new Initializer(type);
    initializer.site.setTarget(RUN.bindTo(initializer));
    return initializer.site;
  }

  static void nothing() {}

  void run() {
    initialize(type);
    // The initialising thread gets here early. Other threads must still wait, and a failure must
    // show.
    if (!isPending(type)) {
      site.setTarget(NOTHING);
    }
  }

  static void initialize(Class<?> type) {
    try {
      ENSURE.invokeExact(type);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static boolean isPending(Class<?> type) {
    try {
      return (boolean) PENDING.invokeExact(type);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
