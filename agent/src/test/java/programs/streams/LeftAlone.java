package programs.streams;

import java.util.List;
import java.util.NavigableSet;
import java.util.stream.Stream;

/** Pipelines that no loop may replace. */
final class LeftAlone {
  private LeftAlone() {}

  static Object alreadySorted(NavigableSet<Integer> c, Witness w) {
    return c.stream().peek(w::see).sorted().peek(w::see).toList();
  }

  static Object twice(List<Integer> c, Witness w) {
    Stream<Integer> s = c.stream().map(w::see);
    return s.toList() + " " + s.count();
  }

  static Object inLoop(List<Integer> c, Witness w) {
    Stream<Integer> s = c.stream().map(w::see);
    int n = 0;
    for (int i = 0; i < 2; i++) {
      n += s.toList().size();
    }
    return n;
  }

  static Object closed(List<Integer> c, Witness w) {
    try (Stream<Integer> s = c.stream().onClose(() -> w.see("closed"))) {
      return s.toList();
    }
  }

  static Object unknownInnerStreams(List<Integer> c, Witness w) {
    return c.stream()
        .flatMap(x -> Stream.of(x, x).onClose(() -> w.see("closed")))
        .peek(w::see)
        .toList();
  }

  static Object limitAfterFlatMap(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> Stream.of(x, x)).peek(w::see).limit(3).toList();
  }

  static Object stagesBeforeAnEarlyEnd(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream().map(w::see)).anyMatch(x -> w.see(x) == 3);
  }
}
