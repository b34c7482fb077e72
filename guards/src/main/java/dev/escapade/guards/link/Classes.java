package dev.escapade.guards.link;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.Loader;
import dev.escapade.guards.Host;
import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Loads the classes that a rewrite names, and never initialises them. */
public final class Classes {
  private final Host host;

  public Classes(Host host) {
    this.host = host;
  }

  /** The class, or the error that an instruction naming it would throw. */
  public Class<?> resolve(ClassKey key) {
    return resolve(host.classLoader(key.loader()), key.name());
  }

  /** What a loader resolves a name to, or null if that fails. */
  public @Nullable Class<?> find(Loader loader, String internalName) {
    return find(host.classLoader(loader), Type.getObjectType(internalName));
  }

  /** A type as code in {@code context} sees it, or the error that naming it would throw. */
  static Class<?> resolve(Class<?> context, Type type) {
    return resolve(Internals.loaderOf(context), type);
  }

  static @Nullable Class<?> find(Class<?> context, Type type) {
    return find(Internals.loaderOf(context), type);
  }

  /** A method descriptor as code in {@code context} sees it. */
  public static MethodType resolveMethod(Class<?> context, String descriptor) {
    List<Class<?>> parameters = new ArrayList<>();
    for (Type parameter : Type.getArgumentTypes(descriptor)) {
      parameters.add(resolve(context, parameter));
    }
    return methodType(resolve(context, Type.getReturnType(descriptor)), parameters);
  }

  private static @Nullable Class<?> find(@Nullable ClassLoader loader, Type type) {
    try {
      return resolve(loader, type);
    } catch (LinkageError | RuntimeException e) {
      return null;
    }
  }

  private static Class<?> resolve(@Nullable ClassLoader loader, Type type) {
    return type.getSort() >= Type.ARRAY ? resolve(loader, type.getInternalName()) : primitive(type);
  }

  private static Class<?> resolve(@Nullable ClassLoader loader, String internalName) {
    try {
      return Class.forName(
          internalName.replace('/', '.'), false, loader != null ? loader : Internals.PLATFORM);
    } catch (ClassNotFoundException e) {
      NoClassDefFoundError error = new NoClassDefFoundError(internalName);
      error.initCause(e);
      throw error;
    }
  }

  /**
   * A type as a call site has it: {@code Object} for references, {@code int} for what is narrower.
   */
  static Class<?> erase(Type type) {
    int sort = type.getSort();
    return sort >= Type.ARRAY
        ? Object.class
        : sort >= Type.BOOLEAN && sort <= Type.INT ? int.class : primitive(type);
  }

  private static Class<?> primitive(Type type) {
    return switch (type.getSort()) {
      case Type.BOOLEAN -> boolean.class;
      case Type.CHAR -> char.class;
      case Type.BYTE -> byte.class;
      case Type.SHORT -> short.class;
      case Type.INT -> int.class;
      case Type.FLOAT -> float.class;
      case Type.LONG -> long.class;
      case Type.DOUBLE -> double.class;
      default -> void.class;
    };
  }
}
