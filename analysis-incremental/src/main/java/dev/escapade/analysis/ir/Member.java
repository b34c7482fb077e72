package dev.escapade.analysis.ir;

import dev.escapade.analysis.world.Access;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import org.jspecify.annotations.Nullable;

/** A field or method as an instruction in {@code context} names it. */
public final class Member {
  private final ClassInfo context;
  private final String owner;
  private final String name;
  private final String descriptor;
  private final boolean inInterface;
  // A miss is not remembered: the class may still arrive.
  private volatile @Nullable FieldInfo field;
  private volatile @Nullable MethodInfo method;

  public Member(
      ClassInfo context, String owner, String name, String descriptor, boolean inInterface) {
    this.context = context;
    this.owner = owner;
    this.name = name;
    this.descriptor = descriptor;
    this.inInterface = inInterface;
  }

  public ClassInfo context() {
    return context;
  }

  public String owner() {
    return owner;
  }

  public TypeRef ownerType() {
    return TypeRef.of(context, owner);
  }

  public String name() {
    return name;
  }

  public String descriptor() {
    return descriptor;
  }

  public boolean inInterface() {
    return inInterface;
  }

  public boolean is(String ownerName, String memberName) {
    return name.equals(memberName) && owner.equals(ownerName);
  }

  /** The field, or null unless it resolves and {@code context} may use it. */
  public @Nullable FieldInfo field() {
    if (field == null) {
      FieldInfo found = Hierarchy.resolveField(context, owner, name, descriptor);
      if (found != null
          && ownerType().links()
          && Access.toMember(context, found.owner(), found.access())) {
        field = found;
      }
    }
    return field;
  }

  /** The resolved method, or null unless it resolves and {@code context} may call it. */
  public @Nullable MethodInfo method() {
    if (method == null) {
      MethodInfo found = Hierarchy.resolveMethod(context, owner, name, descriptor);
      ClassInfo named = ownerType().resolve();
      if (found != null
          && named != null
          && named.isInterface() == inInterface
          && Access.toClass(context, named)
          && Access.toMember(context, found.owner(), found.access())) {
        method = found;
      }
    }
    return method;
  }

  @Override
  public String toString() {
    return owner.replace('/', '.') + "." + name;
  }
}
