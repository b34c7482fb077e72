package dev.escapade.agent.world;

import dev.escapade.analysis.world.Hierarchy;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Reports what the retransforming transformers of all Java agents do. A transformer never sees the
 * output of the agents after it, so this watches the JDK method that calls them all.
 */
public final class OtherAgents implements ClassFileTransformer {
  private static final String CALLER = "sun/instrument/InstrumentationImpl";
  private static final String RELAY = "sun/instrument/EscapadeRelay";
  private static final String CONSUMER = "java/util/function/Consumer";
  private static final String TRANSFORM =
      "(Ljava/lang/Module;Ljava/lang/ClassLoader;Ljava/lang/String;Ljava/lang/Class;Ljava/security/ProtectionDomain;[BZ)[B";
  private static final int[] RELAYED_LOCALS = {0, 2, 3, 4, 6};
  private static final int RETRANSFORMER_LOCAL = 7;
  private static final String REPORT =
      "([BZ" + "Ljava/lang/Object;".repeat(RELAYED_LOCALS.length) + ")V";

  /** Hears of a changed class before the JVM accepts it. It is called inside a transformation. */
  public interface Listener {
    /**
     * Reports one agent's change, and must not throw.
     *
     * @param own whether the agent is this one
     * @param redefined the class, or null if it is being loaded
     */
    void changed(
        boolean own,
        @Nullable ClassLoader loader,
        String name,
        @Nullable Class<?> redefined,
        byte[] bytes);
  }

  private final Instrumentation instrumentation;
  private final VarHandle consumer;
  private volatile boolean woven;

  private OtherAgents(Instrumentation instrumentation, VarHandle consumer) {
    this.instrumentation = instrumentation;
    this.consumer = consumer;
  }

  /** Starts reporting. Only agents written in Java can be seen. */
  public static OtherAgents watch(Instrumentation instrumentation, Listener listener)
      throws ReflectiveOperationException, UnmodifiableClassException {
    Class<?> caller = Class.forName(CALLER.replace('/', '.'), false, null);
    MethodHandles.Lookup lookup = JdkAccess.lookupIn(caller, instrumentation);
    Class<?> relay = Class.forName(caller.getModule(), RELAY.replace('/', '.'));
    if (relay == null) {
      relay = lookup.defineClass(relay());
    }
    OtherAgents watch =
        new OtherAgents(
            instrumentation, lookup.findStaticVarHandle(relay, "consumer", Consumer.class));
    Consumer<Object[]> consumer =
        event -> {
          byte[] after = (byte[]) event[0];
          if (event[3] instanceof String name && !Arrays.equals(after, (byte[]) event[5])) {
            listener.changed(
                instrumentation.equals(event[1]),
                (ClassLoader) event[2],
                name,
                (Class<?>) event[4],
                after);
          }
        };
    watch.consumer.setVolatile(consumer);
    instrumentation.addTransformer(watch, true);
    instrumentation.retransformClasses(caller);
    if (!watch.woven) {
      watch.close();
      throw new NoSuchMethodException(CALLER + ".transform" + TRANSFORM);
    }
    return watch;
  }

  /** Whether this is the JDK class that is woven. */
  public static boolean weaves(Class<?> type) {
    return type.getClassLoader() == null && Type.getInternalName(type).equals(CALLER);
  }

  /** Stops reporting, and restores the JDK's method. */
  public void close() throws ReflectiveOperationException, UnmodifiableClassException {
    consumer.setVolatile((Consumer<?>) null);
    instrumentation.removeTransformer(this);
    instrumentation.retransformClasses(Class.forName(CALLER.replace('/', '.'), false, null));
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    if (loader != null || !CALLER.equals(name)) {
      return null;
    }
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    reader.accept(
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access,
              String method,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] thrown) {
            MethodVisitor code = super.visitMethod(access, method, descriptor, signature, thrown);
            return method.equals("transform") && descriptor.equals(TRANSFORM)
                ? new ReportResult(code)
                : code;
          }
        },
        0);
    return writer.toByteArray();
  }

  private final class ReportResult extends MethodVisitor {
    ReportResult(MethodVisitor next) {
      super(Opcodes.ASM9, next);
    }

    @Override
    public void visitInsn(int opcode) {
      if (opcode == Opcodes.ARETURN) {
        super.visitInsn(Opcodes.DUP);
        visitVarInsn(Opcodes.ILOAD, RETRANSFORMER_LOCAL);
        for (int local : RELAYED_LOCALS) {
          visitVarInsn(Opcodes.ALOAD, local);
        }
        visitMethodInsn(Opcodes.INVOKESTATIC, RELAY, "report", REPORT, false);
        woven = true;
      }
      super.visitInsn(opcode);
    }
  }

  /**
   * A package-private class whose {@code report(result, retransformer, locals...)} hands {@code
   * {result, locals...}} to a consumer, if a retransformer has returned a result.
   */
  private static byte[] relay() {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
    writer.visit(
        Opcodes.V17,
        Opcodes.ACC_FINAL | Opcodes.ACC_SYNTHETIC,
        RELAY,
        null,
        Hierarchy.OBJECT,
        null);
    writer
        .visitField(
            Opcodes.ACC_STATIC | Opcodes.ACC_VOLATILE, "consumer", "L" + CONSUMER + ";", null, null)
        .visitEnd();
    MethodVisitor code = writer.visitMethod(Opcodes.ACC_STATIC, "report", REPORT, null, null);
    Label done = new Label();
    int consumer = RELAYED_LOCALS.length + 2;
    code.visitVarInsn(Opcodes.ALOAD, 0);
    code.visitJumpInsn(Opcodes.IFNULL, done);
    code.visitVarInsn(Opcodes.ILOAD, 1);
    code.visitJumpInsn(Opcodes.IFEQ, done);
    code.visitFieldInsn(Opcodes.GETSTATIC, RELAY, "consumer", "L" + CONSUMER + ";");
    code.visitVarInsn(Opcodes.ASTORE, consumer);
    code.visitVarInsn(Opcodes.ALOAD, consumer);
    code.visitJumpInsn(Opcodes.IFNULL, done);
    code.visitVarInsn(Opcodes.ALOAD, consumer);
    code.visitIntInsn(Opcodes.BIPUSH, RELAYED_LOCALS.length + 1);
    code.visitTypeInsn(Opcodes.ANEWARRAY, Hierarchy.OBJECT);
    for (int i = 0; i <= RELAYED_LOCALS.length; i++) {
      code.visitInsn(Opcodes.DUP);
      code.visitIntInsn(Opcodes.BIPUSH, i);
      code.visitVarInsn(Opcodes.ALOAD, i == 0 ? 0 : i + 1);
      code.visitInsn(Opcodes.AASTORE);
    }
    code.visitMethodInsn(
        Opcodes.INVOKEINTERFACE, CONSUMER, "accept", "(Ljava/lang/Object;)V", true);
    code.visitLabel(done);
    code.visitInsn(Opcodes.RETURN);
    code.visitMaxs(0, 0);
    return writer.toByteArray();
  }
}
