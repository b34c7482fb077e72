package dev.escapade.analysis.alias;

import dev.escapade.analysis.Samples;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * The cost of a full binary tree whose levels are written out, so that its references double with
 * each level. A tree that a loop or a recursion builds costs the same at any depth.
 */
public final class TreeBenchmark {
  private TreeBenchmark() {}

  public static void main(String[] arguments) {
    for (int i = 0; i < 200; i++) {
      analyse(16);
    }
    for (int depth = 4; depth <= 64; depth *= 2) {
      long best = Long.MAX_VALUE;
      for (int i = 0; i < 50; i++) {
        long start = System.nanoTime();
        analyse(depth);
        best = Math.min(best, System.nanoTime() - start);
      }
      System.out.printf(
          "depth %d: %.3g references to leaves, %d steps, %d us, %.1f us a level%n",
          depth, Math.pow(2, depth), analyse(depth).steps(), best / 1000, best / 1000.0 / depth);
    }
  }

  static Aliases analyse(int depth) {

    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(Opcodes.V17, 0, "Tree", null, Hierarchy.OBJECT, null);
    writer.visitField(0, "left", "LTree;", null, null);
    writer.visitField(0, "right", "LTree;", null, null);
    MethodVisitor constructor = writer.visitMethod(0, "<init>", "()V", null, null);
    constructor.visitVarInsn(Opcodes.ALOAD, 0);
    constructor.visitMethodInsn(Opcodes.INVOKESPECIAL, Hierarchy.OBJECT, "<init>", "()V", false);
    constructor.visitInsn(Opcodes.RETURN);
    constructor.visitMaxs(0, 0);
    MethodVisitor code = writer.visitMethod(Opcodes.ACC_STATIC, "build", "(LTree;)V", null, null);
    for (int level = 0; level < depth; level++) {
      Label line = new Label();
      code.visitLabel(line);
      code.visitLineNumber(level + 1, line);
      code.visitTypeInsn(Opcodes.NEW, "Tree");
      code.visitInsn(Opcodes.DUP);
      code.visitMethodInsn(Opcodes.INVOKESPECIAL, "Tree", "<init>", "()V", false);
      for (String field : List.of("left", "right")) {
        code.visitInsn(Opcodes.DUP);
        code.visitVarInsn(Opcodes.ALOAD, 0);
        code.visitFieldInsn(Opcodes.PUTFIELD, "Tree", field, "LTree;");
      }
      code.visitVarInsn(Opcodes.ASTORE, 0);
    }
    code.visitInsn(Opcodes.RETURN);
    code.visitMaxs(0, 0);
    MethodInfo build =
        Samples.method(ClassInfo.parse(writer.toByteArray(), Samples.JDK, "", false), "build");
    return Aliases.of(build, build, 2, new Graphs());
  }
}
