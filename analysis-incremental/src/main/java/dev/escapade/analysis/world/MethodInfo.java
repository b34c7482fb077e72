package dev.escapade.analysis.world;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/** A declared method. Instances compare by identity and belong to one {@link ClassInfo}. */
public final class MethodInfo {
  private final ClassInfo owner;
  private final String name;
  private final String descriptor;
  private final int access;
  private boolean callerSensitive;
  private boolean intrinsic;
  private boolean pinned;

  /** The previous method of this name in the class. */
  @Nullable MethodInfo overload;

  MethodInfo(ClassInfo owner, String name, String descriptor, int access) {
    this.owner = owner;
    this.name = name;
    this.descriptor = descriptor;
    this.access = access;
  }

  void annotatedWith(String annotation) {
    switch (annotation) {
      case "Ljdk/internal/reflect/CallerSensitive;" -> callerSensitive = true;
      case "Ljdk/internal/vm/annotation/IntrinsicCandidate;" -> intrinsic = true;
      case "Ljdk/internal/vm/annotation/DontInline;",
          "Ljdk/internal/vm/annotation/Hidden;",
          "Ljdk/internal/vm/annotation/ReservedStackAccess;",
          "Ljdk/internal/vm/annotation/ChangesCurrentThread;",
          "Ljdk/internal/vm/annotation/JvmtiMountTransition;",
          "Ljdk/internal/misc/ScopedMemoryAccess$Scoped;" ->
          pinned = true;
      default -> {}
    }
  }

  public ClassInfo owner() {
    return owner;
  }

  public String name() {
    return name;
  }

  public String descriptor() {
    return descriptor;
  }

  public int access() {
    return access;
  }

  /** Whether any of the given access flags is set. */
  public boolean is(int flags) {
    return (access & flags) != 0;
  }

  public boolean isStatic() {
    return is(Opcodes.ACC_STATIC);
  }

  public boolean isConstructor() {
    return name.equals("<init>");
  }

  public boolean hasCode() {
    return !is(Opcodes.ACC_ABSTRACT | Opcodes.ACC_NATIVE);
  }

  /** Whether the method's result depends on the class that calls it. */
  public boolean isCallerSensitive() {
    return callerSensitive;
  }

  /** Whether the JIT may replace the method with hand-written code. */
  public boolean isIntrinsic() {
    return intrinsic;
  }

  /** Whether the JVM treats the method's frame specially, so that the frame must stay. */
  public boolean isPinned() {
    return pinned;
  }

  /** Parses a fresh copy of the method's code, with lines and without stack maps. */
  public MethodNode code() {
    MethodNode node = new MethodNode(Opcodes.ASM9, access, name, descriptor, null, null);
    owner.accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public @Nullable MethodVisitor visitMethod(
              int flags,
              String n,
              String d,
              @Nullable String signature,
              String @Nullable [] thrown) {
            return n.equals(name) && d.equals(descriptor) ? node : null;
          }
        },
        ClassReader.SKIP_FRAMES);
    return node;
  }

  @Override
  public String toString() {
    return owner.name() + "." + name + descriptor;
  }
}
