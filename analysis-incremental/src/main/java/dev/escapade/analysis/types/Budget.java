package dev.escapade.analysis.types;

/**
 * What an inference may spend. All are counts, so results do not depend on the machine.
 *
 * @param splits the method contours after which no method is split any further
 * @param splitsEach the contours of one of the program's static methods, or of one of its sites
 * @param width the class contours in one variable
 * @param steps the constraints and flows after which the inference stops, unfinished
 */
public record Budget(int splits, int splitsEach, int width, long steps) {
  /** For a whole program, in under 2 GB. */
  public static final Budget PROGRAM = new Budget(100_000, 48, 48, 60_000_000);

  /** For one class, while it loads. */
  static final Budget CLASS = new Budget(2_000, 8, 16, 8_000);

  /** For one frame. The calls beyond its contours count as outside. */
  static final Budget FRAME = new Budget(400, 8, 16, 30_000);
}
