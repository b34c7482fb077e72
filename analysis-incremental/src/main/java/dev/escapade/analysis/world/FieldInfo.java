package dev.escapade.analysis.world;

import org.jspecify.annotations.Nullable;

/** A declared field. */
public record FieldInfo(ClassInfo owner, String name, String descriptor, int access) {
  public boolean is(int flag) {
    return (access & flag) != 0;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FieldInfo that
        && owner.equals(that.owner)
        && name.equals(that.name)
        && descriptor.equals(that.descriptor);
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }

  @Override
  public String toString() {
    return owner.name() + "." + name;
  }
}
