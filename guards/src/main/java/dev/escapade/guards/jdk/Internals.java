package dev.escapade.guards.jdk;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import org.jspecify.annotations.Nullable;

/** Access to the JDK's own members. Callers name only those that JDK 17 and 25 both have. */
public final class Internals {
  private static final Lookup TRUSTED = trustedLookup();

  /** Fetched early, since a security manager may refuse it later. */
  public static final ClassLoader PLATFORM = ClassLoader.getPlatformClassLoader();

  public static final Class<?> UNSAFE = type("jdk.internal.misc.Unsafe");

  private static final MethodHandle LOADER = getter(Class.class, "classLoader", ClassLoader.class);

  private Internals() {}

  private static Lookup trustedLookup() {
    try {
      java.lang.reflect.Field field = Lookup.class.getDeclaredField("IMPL_LOOKUP");
      field.setAccessible(true);
      return (Lookup) field.get(null);
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw new IllegalStateException(
          "java.base must open java.lang.invoke to " + Internals.class.getModule(), e);
    }
  }

  /** The lookup that passes every access check. */
  public static Lookup trusted() {
    return TRUSTED;
  }

  /** A class of the boot loader. */
  public static Class<?> type(String name) {
    try {
      return Class.forName(name, false, PLATFORM);
    } catch (ClassNotFoundException e) {
      throw missing(e);
    }
  }

  /** A class's loader, without a security manager's check. */
  public static @Nullable ClassLoader loaderOf(Class<?> type) {
    try {
      return (ClassLoader) LOADER.invokeExact(type);
    } catch (Throwable e) {
      throw rethrow(e);
    }
  }

  public static MethodHandle getter(Class<?> owner, String name, Class<?> type) {
    try {
      return TRUSTED.findGetter(owner, name, type);
    } catch (ReflectiveOperationException e) {
      throw missing(e);
    }
  }

  public static MethodHandle setter(Class<?> owner, String name, Class<?> type) {
    try {
      return TRUSTED.findSetter(owner, name, type);
    } catch (ReflectiveOperationException e) {
      throw missing(e);
    }
  }

  public static MethodHandle method(
      Class<?> owner, String name, Class<?> result, Class<?>... parameters) {
    try {
      return TRUSTED.findVirtual(owner, name, methodType(result, parameters));
    } catch (ReflectiveOperationException e) {
      throw missing(e);
    }
  }

  public static MethodHandle staticMethod(
      Class<?> owner, String name, Class<?> result, Class<?>... parameters) {
    try {
      return TRUSTED.findStatic(owner, name, methodType(result, parameters));
    } catch (ReflectiveOperationException e) {
      throw missing(e);
    }
  }

  /** A method of the JDK's {@code Unsafe}, bound to its instance. */
  public static MethodHandle unsafe(String name, Class<?> result, Class<?>... parameters) {
    try {
      return method(UNSAFE, name, result, parameters)
          .bindTo(staticMethod(UNSAFE, "getUnsafe", UNSAFE).invoke());
    } catch (Throwable e) {
      throw rethrow(e);
    }
  }

  /**
   * Throws what a handle threw, unchanged: class loaders may throw checked exceptions undeclared.
   */
  public static RuntimeException rethrow(Throwable thrown) {
    return Internals.<RuntimeException>unchecked(thrown);
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> RuntimeException unchecked(Throwable thrown) throws T {
    throw (T) thrown;
  }

  private static IllegalStateException missing(ReflectiveOperationException cause) {
    return new IllegalStateException(
        "this JDK lacks a member that Escapade needs: " + cause.getMessage(), cause);
  }
}
