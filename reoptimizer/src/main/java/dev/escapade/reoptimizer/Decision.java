package dev.escapade.reoptimizer;

import dev.escapade.analysis.ir.Position;
import java.util.List;

/**
 * What became of one allocation or lock, in the compiled method or in code inlined into it.
 *
 * @param position where it is written; a box or lambda is at the call that makes it
 * @param type the Java name of the object's class, such as {@code java.lang.Long} or {@code int[]}
 * @param chain the way to where the object escapes, call by call, or empty
 */
public record Decision(
    Subject subject,
    Position position,
    String type,
    Verdict verdict,
    String reason,
    List<Position> chain) {
  /** The type that stands for all the objects behind one call of a stream pipeline. */
  public static final String PIPELINE = "java.util.stream.BaseStream";

  /** What a decision is about. */
  public enum Subject {
    ALLOCATION,
    LOCK
  }

  /** How much of it is left. */
  public enum Verdict {
    /** Gone while the rewrite's guards hold. */
    REMOVED,
    /** Left only on the paths where the object escapes. */
    PARTIAL,
    KEPT
  }
}
