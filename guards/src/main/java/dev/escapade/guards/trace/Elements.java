package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes trace elements as the JVM does: unformatted, which means that they still hold their class.
 * Formatting decides from that class whether the loader's name and the module's version are
 * printed.
 */
final class Elements {
  private static final MethodHandle GET_CLASS =
      Internals.getter(StackTraceElement.class, "declaringClassObject", Class.class);
  private static final MethodHandle SET_CLASS =
      Internals.setter(StackTraceElement.class, "declaringClassObject", Class.class);
  private static final MethodHandle FORMAT =
      Internals.method(StackTraceElement.class, "computeFormat", void.class);
  private static final MethodHandle LOADER_NAME =
      Internals.getter(ClassLoader.class, "name", String.class);

  private Elements() {}

  /** The class of an unformatted element. */
  static @Nullable Class<?> classOf(StackTraceElement element) {
    try {
      return (Class<?>) GET_CLASS.invokeExact(element);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  /** Whether the JVM had no position for the frame, as in a method that was since redefined. */
  static boolean isLost(StackTraceElement element) {
    return element.getFileName() == null && element.getLineNumber() == -1;
  }

  /** The same method at another position. */
  static StackTraceElement at(
      StackTraceElement element, Class<?> type, @Nullable String file, int line) {
    return of(type, element.getMethodName(), file, line);
  }

  static StackTraceElement of(Class<?> type, String method, @Nullable String file, int line) {
    try {
      ClassLoader loader = Internals.loaderOf(type);
      String loaderName = loader == null ? null : (String) LOADER_NAME.invokeExact(loader);
      Module module = type.getModule();
      String version = module.isNamed() ? module.getDescriptor().rawVersion().orElse(null) : null;
      StackTraceElement element =
          new StackTraceElement(
              loaderName,
              module.getName(),
              version,
              type.getName(),
              method.intern(),
              file == null ? null : file.intern(),
              line);
      SET_CLASS.invokeExact(element, type);
      return element;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  static StackTraceElement format(StackTraceElement element) {
    try {
      FORMAT.invokeExact(element);
      return element;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  /**
   * The class of one of the frames that a line stands for. The last is that of the real frame,
   * unless that is a variant.
   */
  static Class<?> classAt(List<StackFrame> frames, int index, Class<?> real) {
    StackFrame frame = frames.get(index);
    return index == frames.size() - 1 && frame.getClassName().equals(real.getName())
        ? real
        : frame.getDeclaringClass();
  }
}
