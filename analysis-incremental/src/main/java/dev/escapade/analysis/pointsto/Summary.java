package dev.escapade.analysis.pointsto;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The part of a method's graph that its callers can see.
 *
 * @param stores the inside edges
 * @param loads the outside edges
 * @param escaped the outside nodes that the method lets escape
 */
record Summary(Set<Edge> stores, Set<Edge> loads, Set<Cell> returned, Set<Cell> escaped) {
  /** Where the fixed point of a recursion starts. */
  static final Summary EMPTY = new Summary(Set.of(), Set.of(), Set.of(), Set.of());

  record Edge(Cell from, String field, Cell to) {}

  /** The summary of a method that is not analysed. */
  static Summary unknown(int parameters) {
    return new Summary(
        Set.of(),
        Set.of(),
        Set.of(Cell.GLOBAL),
        IntStream.range(0, parameters)
            .<Cell>mapToObj(Cell.Parameter::new)
            .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  int size() {
    return stores.size() + loads.size() + returned.size();
  }
}
