package dev.escapade.guards.link;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.guards.jdk.Internals;
import java.io.Serializable;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Recognises lambdas that come out of the heap. Their classes are hidden and have no bytes to read,
 * but the one method that such a class calls is in its constant pool.
 */
public final class StoredLambdas {
  private static final String MARK = "$$Lambda";

  /** What a lambda's class calls besides its body. */
  private static final Set<String> HELPERS =
      Set.of(
          "Object",
          "Number",
          "Boolean",
          "Byte",
          "Character",
          "Short",
          "Integer",
          "Long",
          "Float",
          "Double",
          "invoke/SerializedLambda");

  private static final Class<?> POOL = Internals.type("jdk.internal.reflect.ConstantPool");
  private static final MethodHandle POOL_OF =
      Internals.method(Class.class, "getConstantPool", POOL);
  private static final MethodHandle SIZE = Internals.method(POOL, "getSize", int.class);
  private static final MethodHandle MEMBER =
      Internals.method(POOL, "getMemberRefInfoAt", String[].class, int.class);
  private static final MethodHandle IS_OF_CLASS =
      Internals.staticMethod(
          StoredLambdas.class, "isOfClass", boolean.class, Class.class, Object.class);
  private static final MethodHandle MISS =
      Internals.method(InlineCache.class, "miss", MethodHandle.class, Object.class);

  private static final ClassValue<String> NAMES =
      new ClassValue<>() {
        @Override
        protected String computeValue(Class<?> type) {
          return describe(type);
        }
      };

  private StoredLambdas() {}

  /**
   * Names a lambda's class as {@code host.interface.owner.method(descriptor)} and the number of
   * values that it captures, all in internal form; or returns null for any other class.
   */
  public static @Nullable String nameOf(Class<?> type) {
    String name = type.isHidden() ? NAMES.get(type) : "";
    return name.isEmpty() ? null : name;
  }

  private static String describe(Class<?> type) {
    int mark = type.getName().lastIndexOf(MARK);
    Class<?>[] faces = type.getInterfaces();
    if (mark < 0 || !(faces.length == 1 || (faces.length == 2 && faces[1] == Serializable.class))) {
      return "";
    }
    String host = type.getName().substring(0, mark).replace('.', '/');
    Set<String> bodies = new HashSet<>();
    Set<String> captures = new HashSet<>();
    try {
      Object pool = POOL_OF.invoke(type);
      for (int i = (int) SIZE.invoke(pool) - 1; i > 0; i--) {
        String[] member = memberAt(pool, i);
        if (member.length == 0
            || (member[0].startsWith("java/lang/")
                && HELPERS.contains(member[0].substring("java/lang/".length())))) {
          continue;
        }
        if (!member[0].startsWith(host + MARK)) {
          bodies.add(member[0] + "." + member[1] + member[2]);
        } else if (member[1].startsWith("arg$")) {
          captures.add(member[1]);
        }
      }
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
    String face = faces[0].getName().replace('.', '/');
    return bodies.size() == 1
        ? host + "." + face + "." + bodies.iterator().next() + captures.size()
        : "";
  }

  private static String[] memberAt(Object pool, int index) throws Throwable {
    try {
      return (String[]) MEMBER.invoke(pool, index);
    } catch (IllegalArgumentException notAMember) {
      return new String[0];
    }
  }

  /** {@code (Object)I}: whether the operand is a lambda of this name that {@code host} made. */
  @SuppressWarnings("ReferenceEquality") // A loader's equals is application code.
  static CallSite test(Class<?> host, String name, MethodType type) {
    MethodHandle yes =
        MethodHandles.dropArguments(MethodHandles.constant(int.class, 1), 0, Object.class);
    return new InlineCache(
        type,
        found ->
            name.equals(nameOf(found)) && Internals.loaderOf(found) == Internals.loaderOf(host)
                ? yes
                // A call's other receivers come here just as often, but one may be kept only if it
                // lives as long.
                : livesAsLong(found, host) ? MethodHandles.empty(type) : null);
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean livesAsLong(Class<?> type, Class<?> host) {
    ClassLoader wanted = Internals.loaderOf(type);
    ClassLoader loader = Internals.loaderOf(host);
    while (loader != null && loader != wanted) {
      loader = loader.getParent();
    }
    return loader == wanted;
  }

  /** Reads a value that a lambda captured, once {@link #test} has held for it. */
  static CallSite capture(int index, String descriptor, Class<?> host, MethodType type) {
    Class<?> field = Classes.resolve(host, org.objectweb.asm.Type.getType(descriptor));
    return new InlineCache(
        type,
        found ->
            MethodHandles.explicitCastArguments(
                Internals.getter(found, "arg$" + (index + 1), field), type));
  }

  @SuppressWarnings("UnusedMethod") // Called through IS_OF_CLASS.
  private static boolean isOfClass(Class<?> type, @Nullable Object value) {
    return value != null && value.getClass() == type;
  }

  /** Compiles in the first classes that it has a handle for. For any other it yields zero. */
  private static final class InlineCache extends MutableCallSite {
    private static final int MAX_CLASSES = 8;

    private final Function<Class<?>, @Nullable MethodHandle> handles;
    private final MethodHandle zero;
    private int classes;

    InlineCache(MethodType type, Function<Class<?>, @Nullable MethodHandle> handles) {
      super(type);
      this.handles = handles;
      this.zero = MethodHandles.empty(type);
      setTarget(
          MethodHandles.foldArguments(
              MethodHandles.exactInvoker(type),
              MISS.bindTo(this).asType(methodType(MethodHandle.class, Object.class))));
    }

    @SuppressWarnings("UnusedMethod") // Called through MISS.
    MethodHandle miss(@Nullable Object value) {
      MethodHandle handle = value == null ? null : handles.apply(value.getClass());
      if (value == null || handle == null) {
        return zero;
      }
      synchronized (this) {
        if (classes < MAX_CLASSES) {
          classes++;
          setTarget(
              MethodHandles.guardWithTest(
                  IS_OF_CLASS.bindTo(value.getClass()), handle, getTarget()));
        }
      }
      return handle;
    }
  }
}
