package dev.escapade.reoptimizer.variant;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Objects;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/** The class file of a variant. */
public final class VariantClass {
  /** Being private makes every call from outside go through a link, which defines the class. */
  static final int ACCESS = Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC;

  private VariantClass() {}

  /** A class with one method. */
  public static byte[] write(String name, MethodNode method) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(
        Opcodes.V17,
        Opcodes.ACC_FINAL | Opcodes.ACC_SUPER | Opcodes.ACC_SYNTHETIC,
        name,
        null,
        Hierarchy.OBJECT,
        null);
    writer.visitSource("Variant", null);
    // Visiting a method node resets its labels.
    synchronized (method) {
      method.accept(writer);
    }
    return writer.toByteArray();
  }

  /**
   * The method of a class that has yet to be written. It is declared native, so that no analysis
   * assumes anything about what it does.
   */
  static MethodInfo declare(ClassInfo beside, String name, String method, String descriptor) {
    MethodNode stub =
        new MethodNode(Opcodes.ASM9, ACCESS | Opcodes.ACC_NATIVE, method, descriptor, null, null);
    ClassInfo type = ClassInfo.parse(write(name, stub), beside.loader(), beside.module(), false);
    return Objects.requireNonNull(type.method(method, descriptor));
  }
}
