package programs.streams;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Each operation of object streams, and each way to reach a collection. */
final class OverCollections {
  private OverCollections() {}

  static Object forEach(List<Integer> c, Witness w) {
    c.stream().forEach(w::see);
    return null;
  }

  static Object ordered(List<Integer> c, Witness w) {
    c.stream().peek(w::see).forEachOrdered(w::see);
    return null;
  }

  static Object sum(List<Integer> c, Witness w) {
    return c.stream().filter(x -> w.see(x) % 2 == 0).mapToInt(x -> w.see(x)).sum();
  }

  static Object sizedCount(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).map(w::see).count();
  }

  static Object slicedCount(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).skip(w.amount()).limit(3).count();
  }

  static Object count(List<Integer> c, Witness w) {
    return c.stream().filter(x -> w.see(x) > 1).count();
  }

  static Object limit(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).limit(w.amount()).toList();
  }

  static Object skip(List<Integer> c, Witness w) {
    return c.stream().map(w::see).skip(w.amount()).toList();
  }

  static Object page(List<Integer> c, Witness w) {
    return c.stream().filter(x -> w.see(x) > 0).skip(1).limit(w.amount()).toArray();
  }

  static Object takeWhile(List<Integer> c, Witness w) {
    return c.stream().takeWhile(x -> w.see(x) < 4).peek(w::see).toList();
  }

  static Object dropWhile(List<Integer> c, Witness w) {
    return c.stream().dropWhile(x -> w.see(x) < 4).peek(w::see).toList();
  }

  static Object any(List<Integer> c, Witness w) {
    return c.stream().anyMatch(x -> w.see(x) == 4);
  }

  static Object all(List<Integer> c, Witness w) {
    return c.stream().allMatch(x -> w.see(x) < 4);
  }

  static Object none(List<Integer> c, Witness w) {
    return c.stream().noneMatch(x -> w.see(x) == 2);
  }

  static Object first(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).skip(1).findFirst();
  }

  static Object findAny(List<Integer> c, Witness w) {
    return c.stream().filter(x -> w.see(x) > 2).findAny();
  }

  static Object min(List<Integer> c, Witness w) {
    return c.stream().min((a, b) -> w.see(a) % 3 - w.see(b) % 3);
  }

  static Object max(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).max(Comparator.comparing(x -> x % 3));
  }

  static Object composedOrder(List<Integer> c, Witness w) {
    return c.stream()
        .peek(w::see)
        .min(
            Comparator.<Integer, Integer>comparing(x -> w.see(x) % 2)
                .thenComparing(x -> -w.see(x))
                .reversed());
  }

  static Object summing(List<Integer> c, Witness w) {
    return c.stream().map(w::see).collect(Collectors.summingLong(x -> w.see(x)));
  }

  static Object surpriseWhileBuilding(List<Integer> c, Witness w) {
    return c.stream()
        .map(w::see)
        .skip(Shapes.of(w.amount() + 3).size().width() - 2)
        .peek(w::see)
        .limit(c.stream().filter(x -> w.see(x) > 2).count())
        .toList();
  }

  static Object reduce(List<Integer> c, Witness w) {
    return c.stream().reduce((a, b) -> w.see(b));
  }

  static Object fold(List<Integer> c, Witness w) {
    return c.stream().reduce(null, (a, b) -> a == null ? b : Integer.valueOf(a * 31 + w.see(b)));
  }

  static Object foldOther(List<Integer> c, Witness w) {
    return c.stream().reduce("", (a, b) -> a + w.see(b), String::concat);
  }

  static Object toList(List<Integer> c, Witness w) {
    return c.stream().map(w::see).collect(Collectors.toList());
  }

  static Object toSet(List<Integer> c, Witness w) {
    return c.stream().map(w::see).collect(Collectors.toSet());
  }

  static Object joining(List<Integer> c, Witness w) {
    return c.stream().map(x -> "<" + w.see(x)).collect(Collectors.joining(","));
  }

  static Object ownCollector(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).collect(w.collector());
  }

  static Object supplied(List<Integer> c, Witness w) {
    return c.stream()
        .collect(() -> w.see(new ArrayList<Integer>()), (a, x) -> a.add(w.see(x)), List::addAll);
  }

  static Object nullArgument(List<Integer> c, Witness w) {
    Predicate<Integer> p = w.amount() == 0 ? null : x -> w.see(x) > 1;
    return c.stream().filter(p).limit(w.see(9)).anyMatch(p);
  }

  static Object lateBinding(List<Integer> c, Witness w) {
    Stream<Integer> s = c.stream().map(w::see);
    w.see("built");
    return s.toList();
  }

  static Object pollution(List<Integer> c, Witness w) {
    return c.stream()
        .map(x -> x != null && x == 3 ? (Object) "three" : x)
        .map(Integer.class::cast)
        .mapToLong(x -> w.see(x))
        .sum();
  }

  static Object caught(List<Integer> c, Witness w) {
    int[] seen = {0};
    try {
      return c.stream().peek(x -> seen[0]++).mapToDouble(x -> 1.0 / w.see(x)).average();
    } catch (RuntimeException e) {
      return e.getClass() + " after " + seen[0];
    }
  }

  static Object locked(List<Integer> c, Witness w) {
    synchronized (w) {
      return c.stream().map(x -> w.see(Thread.holdsLock(w))).toList();
    }
  }

  static Object nested(List<Integer> c, Witness w) {
    return c.stream().mapToLong(x -> c.stream().filter(y -> w.see(y) < x).count()).sum();
  }

  static Object surprise(List<Integer> c, Witness w) {
    return c.stream()
        .map(x -> Shapes.of(w.see(x)).size())
        .mapToInt(size -> size.width() * size.height())
        .sum();
  }

  static Object setEach(Set<Integer> c, Witness w) {
    return c.stream().map(w::see).toList();
  }

  static Object setSteps(Set<Integer> c, Witness w) {
    return c.stream().map(w::see).limit(4).toList();
  }

  static Object setCollect(Set<Integer> c, Witness w) {
    return c.stream().peek(w::see).collect(w.collector());
  }

  static Object keys(Map<Integer, Integer> m, Witness w) {
    return m.keySet().stream().mapToInt(w::see).toArray();
  }

  static Object values(Map<Integer, Integer> m, Witness w) {
    return m.values().stream().anyMatch(x -> w.see(x) == 40);
  }

  static Object entries(Map<Integer, Integer> m, Witness w) {
    return m.entrySet().stream().filter(e -> w.see(e.getKey()) > 1).toList();
  }
}
