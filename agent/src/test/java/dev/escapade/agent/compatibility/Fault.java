package dev.escapade.agent.compatibility;

/** Is copied into an agent jar, whose steps call it. The property {@code fault} arms it. */
public final class Fault {
  static final String THROWN = "fault thrown at ";

  private Fault() {}

  /** Throws an exception as a step begins, and an error once the step has made its changes. */
  public static void at(String place) {
    if (place.equals(System.getProperty("fault"))) {
      System.err.println(THROWN + place);
      if (place.endsWith(":end")) {
        throw new StackOverflowError("injected");
      }
      throw new IllegalArgumentException("injected");
    }
  }
}
