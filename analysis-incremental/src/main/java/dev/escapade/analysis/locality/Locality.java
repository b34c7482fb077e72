package dev.escapade.analysis.locality;

import dev.escapade.analysis.types.Activity;
import dev.escapade.analysis.types.Loss;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The answer of the {@code locality} command. Its JSON is these records, so add components but
 * never rename one.
 */
public record Locality(
    int version,
    int nodes,
    Summary summary,
    List<Actor> activities,
    List<Allocation> sites,
    List<Imprecision> imprecision) {
  /** Whether an object may ever be used by two threads. */
  public enum Verdict {
    CONFINED,
    SHARED
  }

  /** How large the analysis was, and whether it reached its fixed point. */
  public record Summary(
      int confined,
      int shared,
      int methods,
      int methodContours,
      int classContours,
      long steps,
      boolean finished) {}

  /**
   * An activity.
   *
   * @param where where its thread is made, or its task is handed over
   * @param runs the program's methods that its threads begin with
   * @param many whether it may stand for more than one thread
   * @param node null for the activity outside, which cannot be placed
   */
  public record Actor(
      String name,
      Activity.Kind kind,
      @Nullable String where,
      List<String> runs,
      boolean many,
      long win,
      @Nullable Integer node) {}

  /**
   * An allocation site.
   *
   * @param index the instruction's ordinal in its method; for an object, its constructor call's
   * @param owner the activity that its objects live with, or null if each stays where it is made
   */
  public record Allocation(
      String className,
      String method,
      int line,
      int index,
      String type,
      Verdict verdict,
      String reason,
      List<Use> activities,
      @Nullable String owner,
      @Nullable Integer node) {}

  /** The estimates for one activity and one site. */
  public record Use(String activity, long work, long cost) {}

  /** The places where one kind of precision was given up. */
  public record Imprecision(Loss.Kind kind, String meaning, List<String> places) {}
}
