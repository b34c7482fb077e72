package dev.escapade.reoptimizer.emit;

import org.objectweb.asm.commons.CodeSizeEvaluator;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The size of a method's bytecode. */
public final class CodeSize {
  /** HotSpot compiles no method that is larger. */
  public static final int JIT_LIMIT = 8000;

  private CodeSize() {}

  /** An upper bound, for methods whose jumps are all short. */
  public static int of(MethodNode method) {
    CodeSizeEvaluator evaluator = new CodeSizeEvaluator(null);
    int bytes = 0;
    for (AbstractInsnNode insn : method.instructions) {
      if (insn instanceof JumpInsnNode) {
        bytes += 3;
      } else if (insn.getOpcode() >= 0) {
        insn.accept(evaluator);
      }
    }
    return bytes + evaluator.getMaxSize();
  }
}
