package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** An instruction that makes objects. Instances compare by identity. */
public final class Site {
  /** The name of an array whose class is chosen at run time. */
  static final String ANY_ARRAY = "[";

  private final Moment moment;
  private final String name;
  private final @Nullable ClassInfo type;
  private final @Nullable Lambda lambda;
  private final @Nullable Set<String> supertypes;
  private final boolean empty;

  /** The method that a lambda implements, under each of its descriptors, and its code. */
  record Lambda(String method, Set<String> descriptors, List<ClassInfo> faces, Template body) {}

  private Site(
      Moment moment,
      String name,
      @Nullable ClassInfo type,
      @Nullable Lambda lambda,
      @Nullable Set<String> supertypes,
      boolean empty) {
    this.moment = moment;
    this.name = name;
    this.type = type;
    this.lambda = lambda;
    this.supertypes = supertypes;
    this.empty = empty;
  }

  static Site instance(Moment moment, String name, @Nullable ClassInfo type) {
    return new Site(moment, name, type, null, type == null ? null : names(List.of(type)), false);
  }

  static Site array(Moment moment, String descriptor, boolean empty) {
    Set<String> above = Set.of(Hierarchy.OBJECT, "java/lang/Cloneable", "java/io/Serializable");
    return new Site(moment, descriptor, null, null, above, empty);
  }

  static Site lambda(Moment moment, Lambda lambda) {
    Set<String> above = names(lambda.faces);
    if (above != null) {
      above.add("java/io/Serializable");
    }
    return new Site(moment, lambda.faces.get(0).name(), null, lambda, above, false);
  }

  private static @Nullable Set<String> names(List<ClassInfo> types) {
    Set<String> names = new HashSet<>();
    for (ClassInfo type : types) {
      List<ClassInfo> all = Hierarchy.supertypes(type);
      if (all == null) {
        return null;
      }
      all.forEach(above -> names.add(above.name()));
    }
    return names;
  }

  public Moment moment() {
    return moment;
  }

  public Position position() {
    return moment.position();
  }

  /** The exact class; null for an array, a lambda, or a class that is missing. */
  public @Nullable ClassInfo type() {
    return type;
  }

  /** The type as Java writes it; for a lambda, its interface. */
  public String typeName() {
    return name.equals(ANY_ARRAY) ? "java.lang.Object[]" : Type.getObjectType(name).getClassName();
  }

  public boolean isArray() {
    return name.startsWith("[");
  }

  public boolean isThread() {
    return supertypes != null && supertypes.contains(Jdk.THREAD);
  }

  /** The classes and interfaces that these objects are known to be instances of. */
  public Set<String> supertypes() {
    return supertypes == null ? Set.of(name) : supertypes;
  }

  @Nullable Lambda lambda() {
    return lambda;
  }

  /** Whether a variable of this type may hold these objects. */
  boolean fits(String declared) {
    if (declared.startsWith("[")) {
      return isArray()
          && (name.length() == 1
              || declared.length() == 1
              || name.equals(declared)
              || (name.length() > 2 && declared.length() > 2));
    }
    return supertypes == null || supertypes.contains(declared);
  }

  /** The type of an array's elements, or null if it can hold no reference. */
  @Nullable String elementType() {
    return !isArray() || empty || name.length() == 2
        ? null
        : name.equals(ANY_ARRAY)
            ? Hierarchy.OBJECT
            : Type.getType(name.substring(1)).getInternalName();
  }
}
