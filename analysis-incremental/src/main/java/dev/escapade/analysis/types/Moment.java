package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;

/**
 * When an instruction runs.
 *
 * @param frequency an estimate of how often it runs in one call of its method
 * @param repeats whether it can run twice in one call; this is no estimate
 */
public record Moment(Position position, double frequency, boolean repeats) {
  static Moment once(Position position) {
    return new Moment(position, 1, false);
  }

  Moment repeated() {
    return new Moment(position, frequency, true);
  }
}
