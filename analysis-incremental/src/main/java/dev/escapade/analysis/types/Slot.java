package dev.escapade.analysis.types;

import org.jspecify.annotations.Nullable;

/**
 * A place in an object or class that holds references.
 *
 * @param owner the internal name of the class that declares it
 * @param type the internal name of what it may hold
 * @param access who else may use it
 */
public record Slot(String owner, String name, String type, Access access) {
  /** All the elements of an array. */
  static final Slot ELEMENTS = new Slot("[", "[]", "java/lang/Object", Access.OPEN);

  /** What a thread runs. */
  static final Slot TARGET =
      new Slot("java/lang/Thread", "target", "java/lang/Runnable", Access.CLOSED);

  /** What code outside the analysis can do with a slot. */
  public enum Access {
    /** Read it, once it has the object. */
    CLOSED,
    /** Write it too. */
    OPEN,
    /** Hand out the object at any time, since that is a thread. */
    THREAD
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Slot that && name.equals(that.name) && owner.equals(that.owner);
  }

  @Override
  public String toString() {
    return equals(ELEMENTS)
        ? "the elements of an array"
        : owner.replace('/', '.') + "." + name.replaceFirst(":.*", "");
  }

  @Override
  public int hashCode() {
    return 31 * owner.hashCode() + name.hashCode();
  }
}
