package dev.escapade.guards.link;

import dev.escapade.guards.jdk.Internals;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantBootstraps;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Resolves handles and dynamic call sites through the routines that the JVM itself calls for them.
 */
final class Constants {
  private static final MethodHandle HANDLE =
      Internals.staticMethod(
          Internals.type("java.lang.invoke.MethodHandleNatives"),
          "linkMethodHandleConstant",
          MethodHandle.class,
          Class.class,
          int.class,
          Class.class,
          String.class,
          Object.class);
  private static final MethodHandle SITE =
      Internals.staticMethod(
          CallSite.class,
          "makeSite",
          CallSite.class,
          MethodHandle.class,
          String.class,
          MethodType.class,
          Object.class,
          Class.class);
  private static final MethodHandle CONSTANT =
      Internals.staticMethod(
          ConstantBootstraps.class,
          "makeConstant",
          Object.class,
          MethodHandle.class,
          String.class,
          Class.class,
          Object.class,
          Class.class);

  MethodHandle dynamic(Class<?> context, Link.Dynamic link) {
    MethodHandle bootstrap = handle(context, link.bootstrap());
    MethodType type = Classes.resolveMethod(context, link.descriptor());
    Object arguments = arguments(context, link.arguments());
    try {
      return ((CallSite) SITE.invokeExact(bootstrap, link.name(), type, arguments, context))
          .dynamicInvoker();
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  static MethodHandle handle(Class<?> context, Handle handle) {
    Class<?> owner = Classes.resolve(context, Type.getObjectType(handle.getOwner()));
    Object type =
        handle.getTag() <= Opcodes.H_PUTSTATIC
            ? Classes.resolve(context, Type.getType(handle.getDesc()))
            : Classes.resolveMethod(context, handle.getDesc());
    try {
      return (MethodHandle)
          HANDLE.invokeExact(context, handle.getTag(), owner, handle.getName(), type);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static @Nullable Object arguments(Class<?> context, List<Object> constants) {
    @Nullable Object[] values = new Object[constants.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = value(context, constants.get(i));
    }
    return values.length == 0 ? null : values;
  }

  private static @Nullable Object value(Class<?> context, Object constant) {
    if (constant instanceof Type type) {
      return type.getSort() == Type.METHOD
          ? Classes.resolveMethod(context, type.getDescriptor())
          : Classes.resolve(context, type);
    } else if (constant instanceof Handle handle) {
      return handle(context, handle);
    } else if (constant instanceof ConstantDynamic dynamic) {
      return computed(context, dynamic);
    }
    return constant instanceof String text ? text.intern() : constant;
  }

  private static @Nullable Object computed(Class<?> context, ConstantDynamic constant) {
    List<Object> constants = new ArrayList<>();
    for (int i = 0; i < constant.getBootstrapMethodArgumentCount(); i++) {
      constants.add(constant.getBootstrapMethodArgument(i));
    }
    MethodHandle bootstrap = handle(context, constant.getBootstrapMethod());
    Class<?> type = Classes.resolve(context, Type.getType(constant.getDescriptor()));
    try {
      return (Object)
          CONSTANT.invokeExact(
              bootstrap, constant.getName(), type, arguments(context, constants), context);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
