package dev.escapade.reoptimizer;

import dev.escapade.analysis.ir.Position;
import dev.escapade.reoptimizer.inline.Callee;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What one attempt at a method teaches the next: what not to spend code on. */
final class Lessons {
  /** The allocations that stay, with the reason. */
  final Map<Position, Decision> abandoned = new LinkedHashMap<>();

  /** Calls whose results were pursued in vain. */
  final Set<Position> barren = new HashSet<>();

  /** Calls that must not be inlined. */
  final Set<Position> forbidden = new HashSet<>();

  /** The ends of pipelines whose {@code flatMap} has inner streams that cannot become loops. */
  final Set<Position> unspread = new HashSet<>();

  /** Whether an object that escapes under its own lock must be real from the start of that lock. */
  boolean noRetakes;

  /**
   * Once exploring has cost too much: the only objects to pursue, and the calls that lead to them.
   */
  @Nullable Set<Position> only;

  Set<Position> fruitful = Set.of();

  final Effort effort;

  /** The most operations that inlining may add for calls that run often. */
  int budget = 1100;

  Lessons(Effort effort) {
    this.effort = effort;
  }

  /**
   * After the effort has run out: keeps to what has paid so far, or else to what takes little code.
   */
  void settleFor(Set<Position> gains) {
    if (gains.isEmpty()) {
      budget /= 6;
    } else {
      restrictTo(gains);
    }
  }

  void restrictTo(Set<Position> objects) {
    only = Set.copyOf(objects);
    fruitful = callsTo(objects);
  }

  /** These positions, and the inlined calls that lead to them. */
  static Set<Position> callsTo(Set<Position> objects) {
    Set<Position> calls = new HashSet<>();
    for (Position object : objects) {
      for (Position at = object; at != null; at = at.caller()) {
        calls.add(Callee.written(at));
      }
    }
    return calls;
  }
}
