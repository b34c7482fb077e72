package dev.escapade.guards.jdk;

import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A change to some methods of one JDK class. It inserts straight-line code and no locals, so that
 * stack maps and line numbers stay valid.
 *
 * @param owner the internal name of a class of the boot loader
 * @param methods tests a method's name followed by its descriptor
 * @param place picks the instructions to insert before; null stands for the method's entry
 * @param code emits the instructions, given the method, using at most four more stack slots
 */
public record Patch(
    String owner,
    Predicate<String> methods,
    @Nullable Predicate<AbstractInsnNode> place,
    BiConsumer<MethodNode, MethodVisitor> code) {
  /** Before each return of a reference. */
  public static final Predicate<AbstractInsnNode> RETURN =
      insn -> insn.getOpcode() == Opcodes.ARETURN;

  /** Before each call of a method with this name. */
  public static Predicate<AbstractInsnNode> before(String name) {
    return insn -> insn instanceof MethodInsnNode call && call.name.equals(name);
  }

  /** After each call of a method with this name. */
  public static Predicate<AbstractInsnNode> after(String name) {
    return insn -> insn.getPrevious() instanceof MethodInsnNode call && call.name.equals(name);
  }

  /** Emits a hook's call that replaces the reference on top of the stack. */
  public static void filter(MethodVisitor code, Hook hook, String type) {
    code.visitInsn(Opcodes.ACONST_NULL);
    hook.call(code);
    code.visitTypeInsn(Opcodes.CHECKCAST, type);
  }

  /** Emits a hook's call that only shows it the reference on top of the stack, and pops that. */
  public static void report(MethodVisitor code, Hook hook) {
    code.visitInsn(Opcodes.ACONST_NULL);
    hook.call(code);
    code.visitInsn(Opcodes.POP);
  }

  /** Changes a method, and says whether there was a place to do so. */
  boolean applyTo(MethodNode method) {
    boolean found = false;
    for (AbstractInsnNode insn : method.instructions.toArray()) {
      if (place == null ? !found && insn.getOpcode() >= 0 : place.test(insn)) {
        MethodNode inserted = new MethodNode(Opcodes.ASM9);
        code.accept(method, inserted);
        method.instructions.insertBefore(insn, inserted.instructions);
        found = true;
      }
    }
    method.maxStack += 4;
    return found;
  }
}
