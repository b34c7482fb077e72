package dev.escapade.analysis.ir;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where an instruction came from: a place in a method, and the chain of inlined calls above it.
 *
 * @param index the instruction's ordinal in its method, which does not depend on the encoding
 * @param line the source line, or -1 if the class file has none
 * @param caller the call that this method was inlined at, or null in the method being compiled
 */
public record Position(MethodInfo method, int index, int line, @Nullable Position caller) {
  /** This position as it is once its outermost method is inlined at {@code call}. */
  public Position inlinedAt(@Nullable Position call) {
    return new Position(method, index, line, caller == null ? call : caller.inlinedAt(call));
  }

  /** The class whose code this is, and by whose loader its names resolve. */
  public ClassInfo context() {
    return method.owner();
  }

  /** The place in the compiled method that this position is at, or was inlined at. */
  public Position outermost() {
    return caller == null ? this : caller.outermost();
  }

  /** The number of inlined calls above this position. */
  public int depth() {
    return caller == null ? 0 : caller.depth() + 1;
  }

  /** Names this position across compilations and runs, as long as the code stays the same. */
  public String key() {
    StringBuilder key = new StringBuilder(128 * (depth() + 1));
    appendKey(key);
    return key.toString();
  }

  private void appendKey(StringBuilder key) {
    if (caller != null) {
      caller.appendKey(key);
      key.append('>');
    }
    key.append(context().name()).append('.').append(method.name()).append(method.descriptor());
    key.append('@').append(index);
  }

  // Written out because a record's own methods are slow until the JIT has compiled them.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Position that
        && index == that.index
        && line == that.line
        && method.equals(that.method)
        && Objects.equals(caller, that.caller);
  }

  @Override
  public int hashCode() {
    return (caller == null ? 0 : 31 * caller.hashCode()) + 1021 * index + line;
  }

  @Override
  public String toString() {
    return method.owner().name().replace('/', '.')
        + "."
        + method.name()
        + (line < 0 ? "" : ":" + line);
  }
}
