package dev.escapade.analysis.escape;

/** What one method, seen alone, does with a reference. Later states are worse. */
public enum EscapeState {
  /** It never outlives the method. */
  BOUND,
  /** It can escape only through a call that it is passed to. */
  MAY,
  /** It is returned, and may be passed to calls. */
  RETURNED,
  /** It is thrown or stored. */
  ESCAPE
}
