package dev.escapade.analysis.view;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/** Which methods a reflective lookup may hand out. What is not a constant may be anything. */
public final class Reflection {
  private static final String LOOKUP = "java/lang/invoke/MethodHandles$Lookup";
  private static final Set<String> BY_NAME =
      Set.of("getMethod", "getDeclaredMethod", "findVirtual", "findStatic", "findSpecial", "bind");
  private static final Set<String> ALL = Set.of("getMethods", "getDeclaredMethods");
  private static final Set<String> CONSTRUCTORS =
      Set.of(
          "newInstance",
          "getConstructor",
          "getConstructors",
          "getDeclaredConstructor",
          "getDeclaredConstructors",
          "findConstructor");
  private static final Set<String> HOOKS =
      Set.of(
          "<clinit>",
          "readObject",
          "readObjectNoData",
          "writeObject",
          "readResolve",
          "writeReplace",
          "$deserializeLambda$");

  private final Collection<MethodInfo> methods;

  public Reflection(Collection<MethodInfo> methods) {
    this.methods = methods;
  }

  public static boolean isCalledByTheJdk(MethodInfo method) {
    return HOOKS.contains(method.name())
        || (method.owner().is(Opcodes.ACC_ENUM) && method.name().equals("values"));
  }

  /** Whether a call looks up methods or constructors. */
  public static boolean looksUp(Member member) {
    return (member.owner().equals(LOOKUP)
            || member.owner().equals("java/lang/Class")
            || member.owner().equals("java/util/ServiceLoader"))
        && (findsConstructors(member)
            || BY_NAME.contains(member.name())
            || ALL.contains(member.name()));
  }

  private static boolean findsConstructors(Member member) {
    return CONSTRUCTORS.contains(member.name()) || member.is("java/util/ServiceLoader", "load");
  }

  public List<MethodInfo> reachedBy(Node call, Member member) {
    if (!looksUp(member)) {
      return List.of();
    }
    boolean lookup = member.owner().equals(LOOKUP);
    boolean constructors = findsConstructors(member);
    int first = lookup ? 1 : 0;
    ClassInfo type =
        call.input(first).op() instanceof Op.ClassConstant constant
            ? constant.type().resolve()
            : null;
    Object name =
        BY_NAME.contains(member.name()) && call.input(first + 1).op() instanceof Op.Const text
            ? text.value()
            : null;
    return methods.stream()
        .filter(
            method ->
                method.isConstructor() == constructors
                    && (name == null || name.equals(method.name())))
        .filter(
            method ->
                type == null
                    || Hierarchy.inherits(type, method.owner().name())
                    || Hierarchy.inherits(method.owner(), type.name()))
        .toList();
  }
}
