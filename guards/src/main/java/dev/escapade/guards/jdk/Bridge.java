package dev.escapade.guards.jdk;

import dev.escapade.reoptimizer.Link;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Defines {@code java.lang.EscapadeLinkage}, once per JVM, and sets its handlers. Every loader and
 * module sees {@code java.lang}, and none may open it, so rewritten code can call the class but no
 * application can read its fields.
 */
public final class Bridge {
  /** The binary name of the class. */
  public static final String NAME = Link.BOOTSTRAP.getOwner().replace('/', '.');

  private static final String HANDLER = "java/util/function/BiFunction";
  private static final Class<?> LINKAGE = define();

  private Bridge() {}

  /** What stands behind a hook. Only its JDK supertype is shared between copies of the agent. */
  public interface Handler
      extends BiFunction<@Nullable Object, @Nullable Object, @Nullable Object> {
    @Override
    @Nullable Object apply(@Nullable Object first, @Nullable Object second);
  }

  /** The lock under which all copies of the agent change handlers. Applications cannot reach it. */
  public static Object lock() {
    return Internals.trusted();
  }

  /** The current handler, which may belong to another copy of the agent. */
  @SuppressWarnings("unchecked")
  public static @Nullable Handler get(Hook hook) {
    try {
      BiFunction<@Nullable Object, @Nullable Object, @Nullable Object> handler =
          (BiFunction<@Nullable Object, @Nullable Object, @Nullable Object>)
              Internals.trusted()
                  .findStaticGetter(LINKAGE, hook.member, BiFunction.class)
                  .invokeExact();
      return handler == null ? null : handler instanceof Handler own ? own : handler::apply;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  public static void set(Hook hook, Handler handler) {
    try {
      Internals.trusted()
          .findStaticSetter(LINKAGE, hook.member, BiFunction.class)
          .invokeExact((BiFunction<?, ?, ?>) handler);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static Class<?> define() {
    synchronized (lock()) {
      Class<?> earlier = Class.forName(Object.class.getModule(), NAME);
      return earlier != null ? earlier : Definer.named(Object.class, NAME, generate());
    }
  }

  private static byte[] generate() {
    String self = Link.BOOTSTRAP.getOwner();
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(
        Opcodes.V17,
        Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL | Opcodes.ACC_SUPER,
        self,
        null,
        "java/lang/Object",
        null);
    for (Hook hook : Hook.values()) {
      writer.visitField(
          Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_VOLATILE,
          hook.member,
          "L" + HANDLER + ";",
          null,
          null);
      int access = Opcodes.ACC_STATIC | (hook.isPublic ? Opcodes.ACC_PUBLIC : 0);
      MethodVisitor code = writer.visitMethod(access, hook.member, Hook.DESCRIPTOR, null, null);
      code.visitFieldInsn(Opcodes.GETSTATIC, self, hook.member, "L" + HANDLER + ";");
      code.visitVarInsn(Opcodes.ALOAD, 0);
      code.visitVarInsn(Opcodes.ALOAD, 1);
      code.visitMethodInsn(Opcodes.INVOKEINTERFACE, HANDLER, "apply", Hook.DESCRIPTOR, true);
      if (hook.isPublic) {
        code.visitVarInsn(Opcodes.ALOAD, 0);
      }
      code.visitInsn(Opcodes.ARETURN);
      code.visitMaxs(0, 0);
    }
    bootstrap(
        writer.visitMethod(
            Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC,
            Link.BOOTSTRAP.getName(),
            Link.BOOTSTRAP.getDesc(),
            null,
            null));
    return writer.toByteArray();
  }

  /** {@code return (CallSite) site(List.of(lookup, type, token, index), null);} */
  private static void bootstrap(MethodVisitor code) {
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitVarInsn(Opcodes.ALOAD, 2);
    code.visitVarInsn(Opcodes.LLOAD, 3);
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
    code.visitVarInsn(Opcodes.ILOAD, 5);
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC, "java/lang/Integer", "valueOf", "(I)Ljava/lang/Integer;", false);
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC,
        "java/util/List",
        "of",
        "(" + "Ljava/lang/Object;".repeat(4) + ")Ljava/util/List;",
        true);
    code.visitInsn(Opcodes.ACONST_NULL);
    Hook.LINK.call(code);
    code.visitTypeInsn(Opcodes.CHECKCAST, "java/lang/invoke/CallSite");
    code.visitInsn(Opcodes.ARETURN);
    code.visitMaxs(0, 0);
  }
}
