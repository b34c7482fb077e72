package dev.escapade.analysis.ir;

import dev.escapade.analysis.world.Access;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** A class or array type as the code of {@code context} names it. */
public record TypeRef(ClassInfo context, Type type) {
  public static TypeRef of(ClassInfo context, String internalName) {
    return new TypeRef(context, Type.getObjectType(internalName));
  }

  public static TypeRef of(ClassInfo type) {
    return of(type, type.name());
  }

  public String name() {
    return type.getInternalName();
  }

  public boolean isArray() {
    return type.getSort() == Type.ARRAY;
  }

  /** The type of an array's components. */
  public TypeRef component() {
    return new TypeRef(context, Type.getType(type.getDescriptor().substring(1)));
  }

  /** The class itself; null for an array, a primitive, or a class that cannot be found. */
  public @Nullable ClassInfo resolve() {
    return type.getSort() == Type.OBJECT ? Hierarchy.find(context, name()) : null;
  }

  /** Whether an instruction that names this type is sure to link. */
  public boolean links() {
    if (isArray()) {
      return component().links();
    }
    ClassInfo found = resolve();
    return type.getSort() != Type.OBJECT || (found != null && Access.toClass(context, found));
  }

  /** Whether an object of exactly this type is an instance of {@code target}. */
  public Answer isSubtypeOf(TypeRef target) {
    if (type.getSort() < Type.ARRAY || target.type.getSort() < Type.ARRAY) {
      return Answer.of(type.equals(target.type));
    }
    if (target.name().equals(Hierarchy.OBJECT)) {
      return Answer.YES;
    }
    if (isArray()) {
      return target.isArray()
          ? component().isSubtypeOf(target.component())
          : Answer.of(
              target.name().equals("java/lang/Cloneable")
                  || target.name().equals("java/io/Serializable"));
    }
    ClassInfo found = resolve();
    return found == null
        ? Answer.UNKNOWN
        : Hierarchy.isSubtype(found, target.context, target.name());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TypeRef that && context.equals(that.context) && type.equals(that.type);
  }

  @Override
  public int hashCode() {
    return type.hashCode();
  }

  @Override
  public String toString() {
    return type.getClassName();
  }
}
