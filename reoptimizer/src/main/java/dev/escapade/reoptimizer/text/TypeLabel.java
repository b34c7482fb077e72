package dev.escapade.reoptimizer.text;

import java.util.List;
import java.util.Set;

/**
 * A user's stand-in for strings, as a {@code .type} file describes it.
 *
 * @param origin the file, for messages
 * @param optimizedType the internal name of the stand-in's class
 * @param staticFactory its static method that wraps a string
 * @param toOriginalType its method that makes the string
 * @param compatibleLabels the names of the labels whose stand-ins its methods also take
 */
public record TypeLabel(
    String origin,
    String name,
    String optimizedType,
    String staticFactory,
    String toOriginalType,
    List<Method> methods,
    Set<String> compatibleLabels) {

  /**
   * An instance method of {@code String} that the stand-in has too.
   *
   * @param gains whether it is faster there, so that a bubble starts at it
   * @param produces whether its result is a stand-in
   * @param parameters the parameters that may be stand-ins; 0 is the first after the receiver
   */
  public record Method(
      String id,
      String name,
      String descriptor,
      boolean gains,
      boolean produces,
      Set<Integer> parameters) {}
}
