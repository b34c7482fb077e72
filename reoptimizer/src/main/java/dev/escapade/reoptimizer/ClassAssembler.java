package dev.escapade.reoptimizer;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.reoptimizer.emit.VersionUpgrade;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/** Puts rewritten methods into their class. Everything but their code stays as it was. */
public final class ClassAssembler {
  private ClassAssembler() {}

  /**
   * The class with the given methods' code replaced.
   *
   * @throws Refusal if the result would exceed the limits of a class file, or the class is too old
   *     to be upgraded
   */
  public static byte[] assemble(ClassInfo original, Collection<Rewrite> rewrites) {
    Map<String, MethodNode> bodies = new HashMap<>();
    rewrites.forEach(
        rewrite -> bodies.put(rewrite.code().name + rewrite.code().desc, rewrite.code()));
    try {
      ClassReader reader = new ClassReader(VersionUpgrade.apply(original));
      ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
      reader.accept(
          new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(
                int access,
                String name,
                String descriptor,
                @Nullable String signature,
                String @Nullable [] thrown) {
              MethodVisitor target = super.visitMethod(access, name, descriptor, signature, thrown);
              MethodNode body = bodies.get(name + descriptor);
              return body == null ? target : new Replacer(target, body);
            }
          },
          0);
      return writer.toByteArray();
    } catch (ClassTooLargeException | MethodTooLargeException e) {
      throw new Refusal("the rewritten class is too large for a class file");
    }
  }

  /** Passes on what precedes a method's code, such as annotations, then writes the new code. */
  private static final class Replacer extends MethodVisitor {
    private final MethodNode body;

    Replacer(MethodVisitor target, MethodNode body) {
      super(Opcodes.ASM9, target);
      this.body = body;
    }

    @Override
    public void visitCode() {
      // Visiting a method node resets its labels.
      synchronized (body) {
        body.accept(mv);
      }
      mv = null;
    }
  }
}
