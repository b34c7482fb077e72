package dev.escapade.analysis.world;

import org.objectweb.asm.Opcodes;

/** The JVM's access rules (JVMS 5.4.4), as far as class files alone decide them. */
public final class Access {
  private Access() {}

  /** Whether code in {@code from} may name {@code target}. */
  public static boolean toClass(ClassInfo from, ClassInfo target) {
    if (from.samePackage(target)) {
      return true;
    }
    boolean exported =
        !target.isPlatform() || from.isPlatform() || target.name().startsWith("java");
    return target.is(Opcodes.ACC_PUBLIC) && exported;
  }

  /** Whether code in {@code from} may use a member that {@code owner} declares with these flags. */
  public static boolean toMember(ClassInfo from, ClassInfo owner, int flags) {
    if ((flags & Opcodes.ACC_PUBLIC) != 0) {
      return true;
    }
    if ((flags & Opcodes.ACC_PRIVATE) != 0) {
      return from.same(owner)
          || (from.samePackage(owner) && from.nestHost().equals(owner.nestHost()));
    }
    return from.samePackage(owner)
        || ((flags & Opcodes.ACC_PROTECTED) != 0 && Hierarchy.inherits(from, owner.name()));
  }
}
