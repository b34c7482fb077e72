package dev.escapade.agent.control;

/** A failure that is the user's to put right. The command line prints the message and exits 1. */
public final class CommandException extends Exception {
  private static final long serialVersionUID = 1;

  public CommandException(String message) {
    super(message);
  }

  public CommandException(String message, Throwable cause) {
    super(message, cause);
  }
}
