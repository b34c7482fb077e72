package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import org.jspecify.annotations.Nullable;

/**
 * Why code outside the analysis may have an object.
 *
 * @param what the rest of a sentence that starts with the object
 * @param indirect whether that happens to another object, which leads to this one
 */
public record Cause(String what, @Nullable Position where, boolean indirect) {
  Cause(String what, @Nullable Position where) {
    this(what, where, false);
  }

  static Cause passedTo(Object callee, Position where) {
    return new Cause("is passed to " + callee + ", which is not analysed", where);
  }

  Cause inherited() {
    return indirect ? this : new Cause(what, where, true);
  }

  @Override
  public String toString() {
    return (indirect ? "it is reachable from an object that " : "it ")
        + what
        + (where == null ? "" : " (" + where + ")");
  }
}
