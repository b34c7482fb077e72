package dev.escapade.guards.trace;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.guards.jdk.Definer;
import dev.escapade.guards.jdk.Internals;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandle;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Wraps a frame in an object of a JDK class. An object of one of the agent's own classes would lead
 * the application to the agent's class loader, and from there by reflection to everything.
 */
final class Veil {
  private static final String NAME = "java/lang/RestoredFrame";
  private static final String FRAME = Type.getInternalName(StackFrame.class);
  private static final String FIELD = "frame";
  private static final MethodHandle CREATE = define();

  private Veil() {}

  static StackFrame over(StackFrame frame) {
    try {
      return (StackFrame) CREATE.invokeExact(frame);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static MethodHandle define() {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(
        Opcodes.V17,
        Opcodes.ACC_FINAL | Opcodes.ACC_SUPER,
        NAME,
        null,
        "java/lang/Object",
        new String[] {FRAME});
    writer.visitField(
        Opcodes.ACC_PRIVATE | Opcodes.ACC_FINAL, FIELD, "L" + FRAME + ";", null, null);
    MethodVisitor code = writer.visitMethod(0, "<init>", "(L" + FRAME + ";)V", null, null);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitMethodInsn(Opcodes.INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitVarInsn(Opcodes.ALOAD, 1);
    code.visitFieldInsn(Opcodes.PUTFIELD, NAME, FIELD, "L" + FRAME + ";");
    code.visitInsn(Opcodes.RETURN);
    code.visitMaxs(0, 0);
    for (java.lang.reflect.Method method : StackFrame.class.getMethods()) {
      delegate(writer, method.getName(), Type.getMethodDescriptor(method));
    }
    delegate(writer, "toString", "()Ljava/lang/String;");
    Class<?> type = Definer.privileged(NAME, writer.toByteArray(), NAME);
    try {
      return Internals.trusted()
          .findConstructor(type, methodType(void.class, StackFrame.class))
          .asType(methodType(StackFrame.class, StackFrame.class));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void delegate(ClassWriter writer, String name, String descriptor) {
    MethodVisitor code = writer.visitMethod(Opcodes.ACC_PUBLIC, name, descriptor, null, null);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitFieldInsn(Opcodes.GETFIELD, NAME, FIELD, "L" + FRAME + ";");
    code.visitMethodInsn(Opcodes.INVOKEINTERFACE, FRAME, name, descriptor, true);
    code.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
    code.visitMaxs(0, 0);
  }
}
