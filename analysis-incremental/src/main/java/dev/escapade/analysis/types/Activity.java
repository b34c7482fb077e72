package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import org.jspecify.annotations.Nullable;

/**
 * The root of one or many threads.
 *
 * @param id below {@link #MAX}, so that a set of activities is a {@code long}
 * @param where where the thread is made or the task is handed over, if anywhere
 * @param root a contour without code, whose calls are what the activity runs
 * @param thread the object of the activity's threads, if the program makes them
 */
public record Activity(
    int id,
    Kind kind,
    @Nullable Position where,
    MethodContour root,
    @Nullable ClassContour thread) {
  public static final int MAX = Long.SIZE;

  /** The id of the activity outside. */
  public static final int OUTSIDE = 1;

  /** Who runs an activity. */
  public enum Kind {
    MAIN,
    /** Any thread, in code that is not analysed. */
    OUTSIDE,
    THREAD,
    VIRTUAL_THREAD,
    /** A task of an executor, a timer or a future. */
    TASK,
    PARALLEL_STREAM
  }
}
