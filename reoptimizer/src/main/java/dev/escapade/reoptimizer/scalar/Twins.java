package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Node;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The pairs of a web's values that may be one virtual object at some point, in a way that could
 * show. Nothing stores into such an object while it is virtual, so its copies stay equal. They
 * carry a serial number, which answers {@code ==} and tells which of them become real together.
 */
final class Twins {
  private final Map<Node, Set<Node>> others = new LinkedHashMap<>();

  Twins copy() {
    Twins copy = new Twins();
    copy.addAll(this, value -> true);
    return copy;
  }

  /** The values that may be the same object as this one. */
  Set<Node> of(Node value) {
    return others.getOrDefault(value, Set.of());
  }

  /** Adds the pairs whose values both pass a test, and says whether any was new. */
  boolean addAll(Twins more, Predicate<Node> test) {
    boolean changed = false;
    for (Map.Entry<Node, Set<Node>> each : more.others.entrySet()) {
      for (Node other : each.getValue()) {
        changed |= test.test(each.getKey()) && test.test(other) && add(each.getKey(), other);
      }
    }
    return changed;
  }

  private boolean add(Node one, Node other) {
    others.computeIfAbsent(other, key -> new LinkedHashSet<>()).add(one);
    return others.computeIfAbsent(one, key -> new LinkedHashSet<>()).add(other);
  }

  /** Notes that a value is defined anew. */
  void forget(Node value) {
    of(value).forEach(other -> Objects.requireNonNull(others.get(other)).remove(value));
    others.remove(value);
  }

  /**
   * Sets phis from their inputs, all at once.
   *
   * @param doubled the inputs whose old and new names become twins
   */
  void move(Map<Node, Node> moves, Set<Node> doubled) {
    if (others.isEmpty() && doubled.isEmpty()) {
      return;
    }
    Twins before = copy();
    Map<Node, Node> sources = new LinkedHashMap<>();
    before.others.keySet().forEach(value -> sources.put(value, value));
    doubled.forEach(value -> sources.put(value, value));
    sources.putAll(moves);
    moves.keySet().forEach(this::forget);
    moves.forEach(
        (phi, input) ->
            sources.forEach(
                (other, source) -> {
                  if (!other.equals(phi)
                      && (source.equals(input)
                          ? doubled.contains(input)
                          : before.of(input).contains(source))) {
                    add(phi, other);
                  }
                }));
  }
}
