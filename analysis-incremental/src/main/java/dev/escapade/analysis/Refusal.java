package dev.escapade.analysis;

/** Says why a class or method is left alone. A refusal is an answer, not an internal failure. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String reason;

  public Refusal(String reason) {
    super(reason, null, false, false);
    this.reason = reason;
  }

  public String reason() {
    return reason;
  }
}
