package dev.escapade.analysis.ir;

/** A mutable cell for code that is being edited; see {@link Variables}. Compares by identity. */
public final class Variable {
  private final Kind kind;

  public Variable(Kind kind) {
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
