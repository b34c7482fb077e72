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

  /** A class's claim to a nest counts only if the host agrees. */
  private static boolean areNestmates(ClassInfo one, ClassInfo other) {
    ClassInfo host =
        one.samePackage(other) && one.nestHost().equals(other.nestHost())
            ? Hierarchy.find(one, one.nestHost())
            : null;
    return host != null
        && host.samePackage(one)
        && host.hosts(one.name())
        && host.hosts(other.name());
  }

  /** Whether code in {@code from} may use a member that {@code owner} declares with these flags. */
  public static boolean toMember(ClassInfo from, ClassInfo owner, int flags) {
    if ((flags & Opcodes.ACC_PUBLIC) != 0) {
      return true;
    }
    if ((flags & Opcodes.ACC_PRIVATE) != 0) {
      return from.same(owner) || areNestmates(from, owner);
    }
    return from.samePackage(owner)
        || ((flags & Opcodes.ACC_PROTECTED) != 0 && Hierarchy.inherits(from, owner.name()));
  }
}
