package dev.escapade.agent.options;

/** An unknown or malformed option. The message names it and says how to put it right. */
public final class OptionException extends Exception {
  private static final long serialVersionUID = 1;

  private final String problem;

  OptionException(String problem) {
    super(problem);
    this.problem = problem;
  }

  @Override
  public String getMessage() {
    return problem;
  }
}
