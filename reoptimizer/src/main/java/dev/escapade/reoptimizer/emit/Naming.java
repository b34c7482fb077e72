package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Access;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** What the rewritten class can name in its own bytecode, and what its verifier will accept. */
final class Naming {
  /** The verifier's type of the null constant. */
  static final String NULL = "null";

  private final ClassInfo root;

  /** What it takes to use a value where a type is required. */
  enum Fit {
    AS_IT_IS,
    CAST,
    IMPOSSIBLE
  }

  Naming(ClassInfo root) {
    this.root = root;
  }

  boolean isOwn(ClassInfo context) {
    return context.same(root);
  }

  /** Whether an instruction that names a type can be copied as it is. */
  boolean canName(TypeRef type) {
    return isOwn(type.context()) || surelyNames(type);
  }

  private boolean surelyNames(TypeRef type) {
    if (type.isArray()) {
      return surelyNames(type.component());
    }
    if (type.type().getSort() != Type.OBJECT) {
      return true;
    }
    ClassInfo found = type.resolve();
    if (found == null || !meansTheSame(type) || !Access.toClass(root, found)) {
      return false;
    }
    return found.module().equals(root.module())
        || found.module().equals("java.base")
        || (found.isPlatform() && root.module().isEmpty());
  }

  /** Whether a name is sure to stand for one class, both here and where it was written. */
  private boolean meansTheSame(TypeRef type) {
    Type element = type.isArray() ? type.type().getElementType() : type.type();
    return element.getSort() != Type.OBJECT
        || type.context().loader().equals(root.loader())
        || element.getInternalName().startsWith("java/");
  }

  /** Whether an instruction on a member that another class wrote works unchanged in this one. */
  boolean canUse(Member member, ClassInfo declarer, int flags) {
    List<Type> mentioned = new ArrayList<>();
    if (member.descriptor().startsWith("(")) {
      mentioned.addAll(List.of(Type.getArgumentTypes(member.descriptor())));
      mentioned.add(Type.getReturnType(member.descriptor()));
    } else {
      mentioned.add(Type.getType(member.descriptor()));
    }
    return surelyNames(member.ownerType())
        && mentioned.stream().allMatch(type -> meansTheSame(new TypeRef(member.context(), type)))
        && Access.toMember(root, declarer, flags)
        && !isProtectedElsewhere(declarer, flags);
  }

  /** Before Java 8, a class file can call a method of an interface only through an object. */
  boolean canExpress(int opcode, Member member) {
    return root.version() >= Opcodes.V1_8
        || !member.inInterface()
        || opcode == Opcodes.INVOKEINTERFACE;
  }

  /** Whether the verifier wants the receiver to be of the rewritten class (JVMS 4.10.1.8). */
  boolean isProtectedElsewhere(ClassInfo declarer, int flags) {
    return (flags & Opcodes.ACC_PROTECTED) != 0 && !root.samePackage(declarer);
  }

  /** The closest type to this one that can stand in a frame: an array keeps its dimensions. */
  String erase(TypeRef type) {
    return surelyNames(type)
        ? type.name()
        : type.isArray() ? "[" + descriptor(erase(type.component())) : Hierarchy.OBJECT;
  }

  static String descriptor(String name) {
    return Type.getObjectType(name).getDescriptor();
  }

  /**
   * How a value of the verifier's type {@code have} can serve as a {@code want}. The verifier runs
   * before any assumption is confirmed, so inlined code casts rather than have it look up classes.
   */
  Fit fit(String have, TypeRef want) {
    if (have.equals(NULL) || have.equals(want.name()) || want.name().equals(Hierarchy.OBJECT)) {
      return Fit.AS_IT_IS;
    }
    boolean own = isOwn(want.context());
    Answer subtype = TypeRef.of(root, have).isSubtypeOf(want);
    ClassInfo wanted = want.resolve();
    if (wanted != null
        && wanted.isInterface()
        && !have.startsWith("[")
        && (own || wanted.isPlatform())) {
      return Fit.AS_IT_IS;
    }
    if (have.equals(root.name())
        ? subtype == Answer.YES || (own && subtype == Answer.UNKNOWN)
        : subtype == Answer.YES && (own || have.startsWith("java/"))) {
      return Fit.AS_IT_IS;
    }
    TypeRef element =
        want.isArray() ? new TypeRef(want.context(), want.type().getElementType()) : want;
    if (surelyNames(want) || (own && (want.links() || element.resolve() == null))) {
      return Fit.CAST;
    }
    return subtype == Answer.YES ? Fit.AS_IT_IS : Fit.IMPOSSIBLE;
  }
}
