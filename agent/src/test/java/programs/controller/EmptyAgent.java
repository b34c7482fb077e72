package programs.controller;

/** The yardstick for start-up time. */
public final class EmptyAgent {
  private EmptyAgent() {}

  public static void premain(String options) {}
}
