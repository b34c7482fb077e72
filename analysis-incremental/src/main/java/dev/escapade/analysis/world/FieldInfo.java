package dev.escapade.analysis.world;

/** A declared field. */
public record FieldInfo(ClassInfo owner, String name, String descriptor, int access) {
  public boolean is(int flag) {
    return (access & flag) != 0;
  }

  @Override
  public String toString() {
    return owner.name() + "." + name;
  }
}
