package dev.escapade.guards.link;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Resolves fields and methods as the JVM does, without reflecting on the rest of their class. */
final class Members {
  private static final Class<?> MEMBER_NAME = Internals.type("java.lang.invoke.MemberName");
  private static final MethodHandle FIELD = resolver(Class.class);
  private static final MethodHandle METHOD = resolver(MethodType.class);
  private static final MethodHandle OFFSET =
      Internals.staticMethod(
          Internals.type("java.lang.invoke.MethodHandleNatives"),
          "objectFieldOffset",
          long.class,
          MEMBER_NAME);
  private static final MethodHandle OFFSET_BY_NAME =
      Internals.unsafe("objectFieldOffset", long.class, Class.class, String.class);

  private Members() {}

  private static MethodHandle resolver(Class<?> type) {
    return Internals.method(
        Lookup.class, "resolveOrFail", MEMBER_NAME, byte.class, Class.class, String.class, type);
  }

  /** The member that an instruction in {@code context} names, or null if something is missing. */
  static @Nullable Member find(
      Class<?> context, int kind, Class<?> owner, String name, String descriptor) {
    try {
      return kind <= Opcodes.H_PUTSTATIC
          ? (Member)
              FIELD.invoke(
                  Internals.trusted(),
                  (byte) kind,
                  owner,
                  name,
                  Classes.resolve(context, Type.getType(descriptor)))
          : (Member)
              METHOD.invoke(
                  Internals.trusted(),
                  (byte) kind,
                  owner,
                  name,
                  Classes.resolveMethod(context, descriptor));
    } catch (Exception | LinkageError e) {
      return null;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  /** Where an instance field is, and whether it needs a barrier after its first write. */
  record Place(long offset, boolean fenced) {}

  static Place place(Class<?> owner, String name, String descriptor) {
    Member field = find(owner, Opcodes.H_GETFIELD, owner, name, descriptor);
    try {
      if (field != null && !Modifier.isStatic(field.getModifiers())) {
        return new Place(
            (long) OFFSET.invoke(field),
            (field.getModifiers() & (Modifier.FINAL | Modifier.VOLATILE)) != 0);
      }
      if (Classes.find(owner, Type.getType(descriptor)) == null) {
        return new Place((long) OFFSET_BY_NAME.invokeExact(owner, name), true);
      }
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
    throw new IllegalArgumentException(
        owner.getName() + " has no instance field " + name + " of type " + descriptor);
  }
}
