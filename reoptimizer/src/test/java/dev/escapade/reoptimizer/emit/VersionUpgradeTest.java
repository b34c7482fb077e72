package dev.escapade.reoptimizer.emit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.PlatformLoader;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** What the JVM accepts only from old compilers must not make an upgraded class fail to load. */
class VersionUpgradeTest {
  private static final PlatformLoader JDK = new PlatformLoader();

  private static byte[] old(Consumer<ClassWriter> content) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(Opcodes.V1_3, ACC_PUBLIC | ACC_ABSTRACT, "Old", null, "java/lang/Object", null);
    content.accept(writer);
    return writer.toByteArray();
  }

  private static Class<?> define(byte[] bytes) {
    return new ClassLoader() {
      Class<?> old() {
        return defineClass("Old", bytes, 0, bytes.length);
      }
    }.old();
  }

  private static byte[] upgrade(byte[] bytes) {
    return VersionUpgrade.apply(ClassInfo.parse(bytes, JDK, "", false));
  }

  @Test
  void anInnerInterfaceNeedNotBeAbstractAndAVariableMayBeListedTwice() {
    byte[] bytes =
        old(
            type -> {
              type.visitInnerClass("Old$Face", "Old", "Face", ACC_STATIC | ACC_INTERFACE);
              MethodVisitor code = type.visitMethod(ACC_STATIC, "run", "(I)V", null, null);
              Label start = new Label();
              Label end = new Label();
              code.visitLabel(start);
              code.visitInsn(Opcodes.RETURN);
              code.visitLabel(end);
              code.visitLocalVariable("n", "I", null, start, end, 0);
              code.visitLocalVariable("n", "I", null, start, end, 0);
              code.visitMaxs(0, 0);
            });
    assertThat(define(upgrade(bytes)).getDeclaredMethods()[0].toString())
        .isEqualTo(define(bytes).getDeclaredMethods()[0].toString());
  }

  @Test
  void modifiersThatHaveBecomeIllegalAreRefused() {
    byte[][] classes = {
      old(type -> type.visitMethod(ACC_ABSTRACT | ACC_SYNCHRONIZED, "run", "()V", null, null)),
      old(type -> type.visitInnerClass("Old$Face", "Old", "Face", ACC_INTERFACE | ACC_SUPER))
    };
    for (byte[] bytes : classes) {
      assertThat(define(bytes).getName()).isEqualTo("Old");
      assertThatThrownBy(() -> upgrade(bytes))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("modifiers");
    }
  }
}
