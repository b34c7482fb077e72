package dev.escapade.analysis.world;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** Subtyping, member resolution and dispatch. A null result means "could not tell". */
public final class Hierarchy {
  public static final String OBJECT = "java/lang/Object";
  private static final int MAX_SUPERTYPES = 512;

  private Hierarchy() {}

  public static List<String> directSupertypes(ClassInfo type) {
    List<String> names = new ArrayList<>();
    if (type.superName() != null) {
      names.add(type.superName());
    }
    names.addAll(type.interfaceNames());
    return names;
  }

  /** The class and its superclasses, nearest first. */
  public static @Nullable List<ClassInfo> superclasses(ClassInfo type) {
    List<ClassInfo> chain = new ArrayList<>();
    for (ClassInfo at = type; at != null && chain.size() < MAX_SUPERTYPES; ) {
      chain.add(at);
      String above = at.superName();
      if (above == null) {
        return chain;
      }
      at = at.loader().find(above);
    }
    return null;
  }

  /** The class itself and all that it extends or implements. */
  public static @Nullable List<ClassInfo> supertypes(ClassInfo type) {
    // A loaded class's supertypes never change.
    List<ClassInfo> known = type.supertypes;
    if (known == null) {
      known = findSupertypes(type);
      type.supertypes = known;
    }
    return known;
  }

  private static @Nullable List<ClassInfo> findSupertypes(ClassInfo type) {
    List<ClassInfo> all = new ArrayList<>(List.of(type));
    for (int i = 0; i < all.size(); i++) {
      ClassInfo at = all.get(i);
      for (String name : directSupertypes(at)) {
        ClassInfo above = at.loader().find(name);
        if (above == null || all.size() > MAX_SUPERTYPES) {
          return null;
        }
        if (!all.contains(above)) {
          all.add(above);
        }
      }
    }
    return List.copyOf(all);
  }

  /** Whether {@code type} is a subtype of the class that {@code context} knows as {@code name}. */
  public static Answer isSubtype(ClassInfo type, ClassInfo context, String name) {
    List<ClassInfo> all = supertypes(type);
    if (all == null) {
      return Answer.UNKNOWN;
    }
    for (ClassInfo above : all) {
      if (above.name().equals(name)) {
        ClassInfo target = find(context, name);
        return target != null && target.same(above) ? Answer.YES : Answer.UNKNOWN;
      }
    }
    return Answer.NO;
  }

  /** Whether a class of this name is among the known supertypes of {@code type}. */
  public static boolean inherits(ClassInfo type, String name) {
    return isSubtype(type, type, name) == Answer.YES;
  }

  /** The class that code in {@code context} means by a name. */
  public static @Nullable ClassInfo find(ClassInfo context, String name) {
    if (name.equals(context.name())) {
      return context;
    }
    return name.startsWith("[") ? null : context.loader().find(name);
  }

  /** Field resolution (JVMS 5.4.3.2). */
  public static @Nullable FieldInfo resolveField(
      ClassInfo context, String owner, String name, String descriptor) {
    ClassInfo start = find(context, owner);
    List<ClassInfo> chain = start == null ? null : superclasses(start);
    for (ClassInfo at : Objects.requireNonNullElse(chain, List.<ClassInfo>of())) {
      FieldInfo field = at.field(name, descriptor);
      if (field != null) {
        return field;
      }
      for (String face : at.interfaceNames()) {
        ClassInfo direct = at.loader().find(face);
        List<ClassInfo> faces = direct == null ? null : supertypes(direct);
        if (faces == null) {
          return null;
        }
        for (ClassInfo each : faces) {
          field = each.field(name, descriptor);
          if (field != null) {
            return field;
          }
        }
      }
    }
    return null;
  }

  /** Method resolution (JVMS 5.4.3.3 and 5.4.3.4). Signature-polymorphic methods do not resolve. */
  public static @Nullable MethodInfo resolveMethod(
      ClassInfo context, String owner, String name, String descriptor) {
    ClassInfo start = find(context, owner.startsWith("[") ? OBJECT : owner);
    if (start == null) {
      return null;
    }
    if (name.equals("<init>")) {
      return start.method(name, descriptor);
    }
    List<ClassInfo> chain = superclasses(start);
    if (chain == null) {
      return null;
    }
    for (ClassInfo at : chain) {
      MethodInfo method = at.method(name, descriptor);
      if (method != null
          && (at.same(start) || !start.isInterface() || method.is(Opcodes.ACC_PUBLIC))) {
        return method;
      }
    }
    List<MethodInfo> inherited = mostSpecific(start, name, descriptor);
    List<MethodInfo> concrete = inherited.stream().filter(MethodInfo::hasCode).toList();
    if (concrete.size() == 1) {
      return concrete.get(0);
    }
    return inherited.stream().filter(m -> !m.hasCode()).findFirst().orElse(null);
  }

  /** The method that runs for a receiver of exactly this class (JVMS 5.4.6). */
  public static @Nullable MethodInfo select(ClassInfo receiver, MethodInfo resolved) {
    if (resolved.is(Opcodes.ACC_PRIVATE)) {
      return resolved;
    }
    List<ClassInfo> chain = superclasses(receiver);
    if (chain == null) {
      return null;
    }
    for (ClassInfo at : chain) {
      MethodInfo method = at.method(resolved.name(), resolved.descriptor());
      if (method == null || method.is(Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)) {
        continue;
      }
      // Whether a package-private method is overridden from another package depends on the classes
      // between the two, and a non-public method that implements an interface raises an error.
      boolean overrides =
          resolved.owner().isInterface()
              ? method.is(Opcodes.ACC_PUBLIC)
              : resolved.is(Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED)
                  || at.samePackage(resolved.owner());
      return overrides && !method.is(Opcodes.ACC_ABSTRACT) ? method : null;
    }
    List<MethodInfo> defaults =
        mostSpecific(receiver, resolved.name(), resolved.descriptor()).stream()
            .filter(MethodInfo::hasCode)
            .toList();
    return defaults.size() == 1 ? defaults.get(0) : null;
  }

  private static List<MethodInfo> mostSpecific(ClassInfo type, String name, String descriptor) {
    List<MethodInfo> found = new ArrayList<>();
    for (ClassInfo above : Objects.requireNonNullElse(supertypes(type), List.<ClassInfo>of())) {
      MethodInfo method = above.isInterface() ? above.method(name, descriptor) : null;
      if (method != null && !method.is(Opcodes.ACC_STATIC | Opcodes.ACC_PRIVATE)) {
        found.add(method);
      }
    }
    return found.stream()
        .filter(
            m ->
                found.stream()
                    .noneMatch(o -> !o.equals(m) && inherits(o.owner(), m.owner().name())))
        .toList();
  }

  /** Every instance field of an object of this class, superclasses first. */
  public static @Nullable List<FieldInfo> layout(ClassInfo type) {
    List<ClassInfo> chain = superclasses(type);
    if (chain == null) {
      return null;
    }
    List<FieldInfo> fields = new ArrayList<>();
    for (int i = chain.size() - 1; i >= 0; i--) {
      chain.get(i).fields().stream().filter(f -> !f.is(Opcodes.ACC_STATIC)).forEach(fields::add);
    }
    return fields;
  }
}
