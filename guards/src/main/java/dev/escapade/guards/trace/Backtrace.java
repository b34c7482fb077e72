package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over HotSpot's record of a throwable's stack: a chain of chunks, each an array of
 * parallel arrays with the next chunk last but one. Any other layout reads as an empty trace.
 */
final class Backtrace {
  private static final MethodHandle FIELD =
      Internals.getter(Throwable.class, "backtrace", Object.class);

  private @Nullable Object next;
  private short[] methods = {};
  private int[] positions = {};
  private @Nullable Object[] classes = {};
  private int index = -1;

  /** Starts before the first frame of a throwable, or of its record. */
  Backtrace(@Nullable Object source) {
    try {
      next = source instanceof Throwable throwable ? (Object) FIELD.invokeExact(throwable) : source;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  /** Moves to the next frame and returns its class, or null at the end. */
  @Nullable Class<?> advance() {
    if (++index >= classes.length) {
      if (!(next instanceof Object[] chunk
          && chunk.length > 4
          && chunk[0] instanceof short[] ids
          && chunk[1] instanceof int[] packed
          && chunk[2] instanceof Object[] mirrors)) {
        return null;
      }
      methods = ids;
      positions = packed;
      classes = mirrors;
      next = chunk[chunk.length - 2];
      index = 0;
    }
    return classes[index] instanceof Class<?> type ? type : null;
  }

  /** How often the class had been redefined when the frame's method was loaded. */
  int version() {
    return positions[index] & 0xFFFF;
  }

  int offset() {
    return positions[index] >>> 16;
  }

  /** The number that the JVM gave the method within its class, which reflection calls its slot. */
  int slot() {
    return methods[index] & 0xFFFF;
  }
}
