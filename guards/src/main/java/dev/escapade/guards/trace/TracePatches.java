package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Hook;
import dev.escapade.guards.jdk.Patch;
import java.util.List;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The places where the JDK hands frames to Java code, and the hook that each gets. */
final class TracePatches {
  private static final String ELEMENT = "java/lang/StackTraceElement";
  private static final String ELEMENTS = "[L" + ELEMENT + ";";
  private static final String THREADS = "sun/management/ThreadImpl";
  private static final String INFOS = ")[Ljava/lang/management/ThreadInfo;";
  private static final String WITH_DEPTH = "I" + INFOS;

  /** How many frames beyond the depth asked for are taken, to make up for those of linkage. */
  private static final int SPARE_FRAMES = 64;

  private TracePatches() {}

  static List<Patch> all() {
    return List.of(
        new Patch(
            ELEMENT,
            name -> name.startsWith("of(") && name.endsWith("I)" + ELEMENTS),
            Patch.after("initStackTraceElements"),
            TracePatches::throwable),
        new Patch(
            "java/lang/Thread",
            name -> name.startsWith("asyncGetStackTrace("),
            Patch.before("of"),
            (method, code) -> Patch.filter(code, Hook.ELEMENTS, ELEMENTS)),
        new Patch(
            "java/lang/Throwable",
            name -> name.startsWith("fillInStackTrace()"),
            Patch.RETURN,
            (method, code) -> {
              code.visitInsn(Opcodes.DUP);
              Patch.report(code, Hook.FILLED);
            }),
        new Patch(
            "java/lang/Thread",
            name -> name.contains("StackTrace"),
            Patch.after("dumpThreads"),
            (method, code) -> {
              code.visitInsn(Opcodes.DUP);
              Patch.report(code, Hook.DUMP);
            }),
        new Patch(
            "java/lang/StackStreamFactory",
            name -> name.startsWith("makeStackTraverser("),
            null,
            TracePatches::walk),
        new Patch(
            "java/lang/StackWalker",
            name -> name.startsWith("getCallerClass("),
            Patch.RETURN,
            (method, code) -> Patch.filter(code, Hook.CALLER, "java/lang/Class")),
        new Patch(
            THREADS,
            name -> name.endsWith(WITH_DEPTH),
            Patch.before("dumpThreads0"),
            (method, code) -> deepen(code)),
        new Patch(
            THREADS,
            name -> name.endsWith(WITH_DEPTH),
            Patch.before("getThreadInfo1"),
            (method, code) -> {
              code.visitInsn(Opcodes.SWAP);
              deepen(code);
              code.visitInsn(Opcodes.SWAP);
            }),
        new Patch(THREADS, name -> name.endsWith(INFOS), Patch.RETURN, TracePatches::threads));
  }

  /** {@code elements = hook(elements, source)}, before they are formatted. */
  private static void throwable(MethodNode method, MethodVisitor code) {
    for (AbstractInsnNode insn : method.instructions) {
      if (insn.getOpcode() == Opcodes.ANEWARRAY && insn.getNext() instanceof VarInsnNode store) {
        code.visitVarInsn(Opcodes.ALOAD, store.var);
        code.visitVarInsn(Opcodes.ALOAD, 0);
        Hook.ELEMENTS.call(code);
        code.visitTypeInsn(Opcodes.CHECKCAST, ELEMENTS);
        code.visitVarInsn(Opcodes.ASTORE, store.var);
        return;
      }
    }
    throw new IllegalStateException("StackTraceElement.of keeps its elements in no local");
  }

  /** {@code function = hook(function, walker); walker = hook(walker)}. */
  private static void walk(MethodNode method, MethodVisitor code) {
    code.visitVarInsn(Opcodes.ALOAD, 1);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    Hook.WALK.call(code);
    code.visitTypeInsn(Opcodes.CHECKCAST, "java/util/function/Function");
    code.visitVarInsn(Opcodes.ASTORE, 1);
    code.visitVarInsn(Opcodes.ALOAD, 0);
    Patch.filter(code, Hook.WALKER, "java/lang/StackWalker");
    code.visitVarInsn(Opcodes.ASTORE, 0);
  }

  /**
   * {@code max(depth, depth + signum(depth) * SPARE_FRAMES)}, which keeps 0, -1 and the maximum.
   */
  private static void deepen(MethodVisitor code) {
    code.visitInsn(Opcodes.DUP);
    code.visitInsn(Opcodes.DUP);
    code.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Integer", "signum", "(I)I", false);
    code.visitIntInsn(Opcodes.BIPUSH, SPARE_FRAMES);
    code.visitInsn(Opcodes.IMUL);
    code.visitInsn(Opcodes.IADD);
    code.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Math", "max", "(II)I", false);
  }

  /** {@code hook(result, maxDepth)}, where the depth is the last parameter if there is one. */
  private static void threads(MethodNode method, MethodVisitor code) {
    code.visitInsn(Opcodes.DUP);
    if (method.desc.endsWith(WITH_DEPTH)) {
      code.visitVarInsn(Opcodes.ILOAD, (Type.getArgumentsAndReturnSizes(method.desc) >> 2) - 1);
    } else {
      code.visitLdcInsn(Integer.MAX_VALUE);
    }
    code.visitMethodInsn(
        Opcodes.INVOKESTATIC, "java/lang/Integer", "valueOf", "(I)Ljava/lang/Integer;", false);
    Hook.THREADS.call(code);
    code.visitInsn(Opcodes.POP);
  }
}
