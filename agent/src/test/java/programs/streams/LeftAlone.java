package programs.streams;

import java.util.List;
import java.util.stream.Stream;

/** Pipelines that no loop may replace. */
final class LeftAlone {
  private LeftAlone() {}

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

  static Object sorted(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).sorted().peek(w::see).findFirst();
  }
}
