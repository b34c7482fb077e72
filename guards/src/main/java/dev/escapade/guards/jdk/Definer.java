package dev.escapade.guards.jdk;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;

/** Defines classes beside a given one, without asking its class loader. */
public final class Definer {
  // The flags of java.lang.invoke.MethodHandleNatives.Constants.
  private static final int NESTMATE = 1;
  private static final int HIDDEN = 2;
  private static final int STRONG = 4;
  private static final int VM_ANNOTATIONS = 8;

  private static final MethodHandle DEFINE =
      Internals.staticMethod(
          ClassLoader.class,
          "defineClass0",
          Class.class,
          ClassLoader.class,
          Class.class,
          String.class,
          byte[].class,
          int.class,
          int.class,
          ProtectionDomain.class,
          boolean.class,
          int.class,
          Object.class);
  private static final MethodHandle DOMAIN =
      Internals.method(Lookup.class, "lookupClassProtectionDomain", ProtectionDomain.class);

  private Definer() {}

  /** The lookup that code in this class gets from {@code MethodHandles.lookup()}. */
  public static Lookup lookupOf(Class<?> type) {
    return Internals.trusted().in(type);
  }

  /** A hidden class with the rights of {@code host}, which lives as long as its loader. */
  public static Class<?> nestmate(Class<?> host, String name, byte[] bytes) {
    return define(host, name, bytes, NESTMATE | HIDDEN | STRONG | VM_ANNOTATIONS, null);
  }

  /** A hidden class in {@code java.lang}, which is unloaded once nothing refers to it. */
  public static Class<?> privileged(String name, byte[] bytes, Object classData) {
    return define(Object.class, name, bytes, HIDDEN | VM_ANNOTATIONS, classData);
  }

  /** An ordinary class, whose frames stack traces show. */
  public static Class<?> named(Class<?> neighbour, String name, byte[] bytes) {
    return define(neighbour, name, bytes, STRONG, null);
  }

  private static Class<?> define(
      Class<?> host, String name, byte[] bytes, int flags, @Nullable Object data) {
    try {
      ClassLoader loader = Internals.loaderOf(host);
      ProtectionDomain domain =
          loader == null ? null : (ProtectionDomain) DOMAIN.invokeExact(lookupOf(host));
      return (Class<?>)
          DEFINE.invokeExact(loader, host, name, bytes, 0, bytes.length, domain, true, flags, data);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
