package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Raises a class file to version 51, the first with {@code invokedynamic}, which needs stack maps.
 */
public final class VersionUpgrade {
  private VersionUpgrade() {}

  /**
   * The class's bytes at version 51 or later.
   *
   * @throws Refusal if the class would not mean the same at that version
   */
  public static byte[] apply(ClassInfo type) {
    if (type.version() >= Opcodes.V1_7) {
      return type.bytes();
    }
    ClassNode node = new ClassNode();
    type.accept(node, ClassReader.SKIP_FRAMES);
    check(type, node);
    checkFormat(node);
    node.version = Opcodes.V1_7;
    ClassWriter writer =
        new ClassWriter(ClassWriter.COMPUTE_FRAMES) {
          @Override
          protected String getCommonSuperClass(String a, String b) {
            List<String> above = superclasses(type, a);
            return superclasses(type, b).stream()
                .filter(above::contains)
                .findFirst()
                .orElse(Hierarchy.OBJECT);
          }
        };
    node.accept(writer);
    return writer.toByteArray();
  }

  private static void check(ClassInfo type, ClassNode node) {
    boolean describesItself =
        node.signature != null || node.visibleAnnotations != null || node.outerClass != null;
    for (var field : node.fields) {
      describesItself |= field.signature != null || field.visibleAnnotations != null;
    }
    for (MethodNode method : node.methods) {
      describesItself |= method.signature != null || method.visibleAnnotations != null;
      if (method.name.equals("<clinit>") && (method.access & Opcodes.ACC_STATIC) == 0) {
        throw new Refusal("an old class has an initialiser that is not static");
      }
      for (AbstractInsnNode insn : method.instructions) {
        if (insn.getOpcode() == Opcodes.JSR) {
          throw new Refusal("method " + method.name + " of the class uses jsr or ret");
        }
      }
    }
    if (describesItself && type.version() < Opcodes.V1_5) {
      throw new Refusal(
          "an old class has attributes that reflection would only see after an upgrade");
    }
  }

  /** The JVM lets these pass only in old class files, and old compilers wrote them. */
  private static void checkFormat(ClassNode node) {
    for (InnerClassNode inner : node.innerClasses) {
      // The JVM adds this flag itself before version 50.
      inner.access |= (inner.access & Opcodes.ACC_INTERFACE) != 0 ? Opcodes.ACC_ABSTRACT : 0;
      refuseFlags(inner.access, Opcodes.ACC_INTERFACE, Opcodes.ACC_SUPER);
    }
    for (MethodNode method : node.methods) {
      refuseFlags(
          method.access, Opcodes.ACC_ABSTRACT, Opcodes.ACC_SYNCHRONIZED | Opcodes.ACC_STRICT);
      if (method.localVariables != null) {
        Set<List<Object>> seen = new HashSet<>();
        method.localVariables.removeIf(
            local -> !seen.add(List.of(local.name, local.index, local.start, local.end)));
      }
    }
  }

  private static void refuseFlags(int access, int kind, int illegal) {
    if ((access & kind) != 0 && (access & illegal) != 0) {
      throw new Refusal("an old class has modifiers that newer ones may not have");
    }
  }

  private static List<String> superclasses(ClassInfo context, String name) {
    ClassInfo type = Hierarchy.find(context, name);
    List<ClassInfo> chain = type == null ? null : Hierarchy.superclasses(type);
    if (chain == null) {
      throw new Refusal(
          "an old class needs stack maps, and " + name.replace('/', '.') + " was not found");
    }
    return chain.stream().map(ClassInfo::name).toList();
  }
}
