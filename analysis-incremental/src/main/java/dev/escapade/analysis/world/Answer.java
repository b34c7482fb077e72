package dev.escapade.analysis.world;

/** The result of a question that may be undecidable from the classes at hand. */
public enum Answer {
  YES,
  NO,
  UNKNOWN;

  public static Answer of(boolean yes) {
    return yes ? YES : NO;
  }
}
