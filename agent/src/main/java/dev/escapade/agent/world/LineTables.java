package dev.escapade.agent.world;

import dev.escapade.analysis.world.ClassInfo;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Compares what fingerprints leave out and stack traces show: the lines of a class's methods. */
final class LineTables {
  private LineTables() {}

  static long hash(ClassInfo type) {
    long[] sum = {0};
    type.accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] thrown) {
            long method = 31L * name.hashCode() + descriptor.hashCode();
            return new MethodVisitor(Opcodes.ASM9) {
              @Override
              public void visitLineNumber(int line, Label start) {
                sum[0] += Long.rotateLeft((method + line) * 0x9E3779B97F4A7C15L, line);
              }
            };
          }
        },
        ClassReader.SKIP_FRAMES);
    return sum[0];
  }
}
