package programs.streams;

import java.util.Deque;
import java.util.NavigableMap;
import java.util.NavigableSet;

/** Queues and trees, whose spliterators each notice a change in their own way. */
final class OverOthers {
  private OverOthers() {}

  static Object queueEach(Deque<Integer> c, Witness w) {
    return c.stream().map(w::see).toList();
  }

  static Object queueSteps(Deque<Integer> c, Witness w) {
    return c.stream().map(w::see).limit(5).toList();
  }

  static Object queueCollect(Deque<Integer> c, Witness w) {
    return c.stream().peek(w::see).collect(w.collector());
  }

  static Object queueSorted(Deque<Integer> c, Witness w) {
    return c.stream().peek(w::see).distinct().sorted().toList();
  }

  static Object treeEach(NavigableSet<Integer> c, Witness w) {
    return c.stream().map(w::see).toList();
  }

  static Object treeSteps(NavigableSet<Integer> c, Witness w) {
    return c.stream().anyMatch(x -> w.see(x) > 20);
  }

  static Object treeCollect(NavigableSet<Integer> c, Witness w) {
    return c.stream().distinct().peek(w::see).collect(w.collector());
  }

  static Object treeResorted(NavigableSet<Integer> c, Witness w) {
    return c.stream().map(x -> -w.see(x)).sorted().peek(w::see).toList();
  }

  static Object treeKeys(NavigableMap<Integer, Integer> m, Witness w) {
    return m.keySet().stream().mapToInt(w::see).toArray();
  }

  static Object treeValues(NavigableMap<Integer, Integer> m, Witness w) {
    return m.values().stream().peek(w::see).sorted().findFirst();
  }

  static Object treeEntries(NavigableMap<Integer, Integer> m, Witness w) {
    return m.entrySet().stream().filter(e -> w.see(e.getKey()) > 1).toList();
  }
}
