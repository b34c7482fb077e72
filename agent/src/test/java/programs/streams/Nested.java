package programs.streams;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Inner streams, and pipelines that begin in another method. */
final class Nested {
  private Nested() {}

  private record Shelf(List<Integer> all) {
    Stream<Integer> numbers() {
      return all.stream().skip(1);
    }
  }

  private static Stream<Integer> odd(List<Integer> c, Witness w) {
    return c.stream().filter(x -> w.see(x) % 2 == 1);
  }

  static Object each(List<Integer> c, Witness w) {
    c.stream().flatMap(x -> c.stream()).forEach(w::see);
    return null;
  }

  static Object sum(List<Integer> c, Witness w) {
    return c.stream()
        .flatMap(x -> Stream.of(w.see(x), 5))
        .filter(x -> w.see(x) > 1)
        .mapToInt(x -> x)
        .sum();
  }

  static Object count(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream().peek(w::see)).count();
  }

  static Object list(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream().map(y -> w.see(y) + x).limit(2)).toList();
  }

  static Object set(Set<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).peek(w::see).collect(Collectors.toSet());
  }

  static Object ownCollector(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> Stream.of(x)).peek(w::see).collect(w.collector());
  }

  static Object supplied(List<Integer> c, Witness w) {
    return c.stream()
        .flatMapToInt(x -> IntStream.range(0, w.see(x) % 3))
        .collect(() -> w.see(new ArrayList<Integer>()), List::add, List::addAll);
  }

  static Object fold(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).reduce("", (a, b) -> a + w.see(b), String::concat);
  }

  static Object average(List<Integer> c, Witness w) {
    return c.stream().flatMapToDouble(x -> DoubleStream.of(1e16, w.see(x), -1e16)).average();
  }

  static Object max(List<Integer> c, Witness w) {
    return IntStream.range(0, 4).flatMap(x -> IntStream.range(0, w.see(x))).max();
  }

  static Object any(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).anyMatch(x -> w.see(x) == 4);
  }

  static Object all(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).allMatch(x -> w.see(x) < 17);
  }

  static Object none(Set<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).noneMatch(x -> w.see(x) == 5);
  }

  static Object first(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).filter(x -> w.see(x) == null || x > 3).findFirst();
  }

  static Object firstNumber(List<Integer> c, Witness w) {
    return c.stream().flatMapToLong(x -> LongStream.range(2, w.see(x))).findFirst();
  }

  static Object afterLimit(List<Integer> c, Witness w) {
    return c.stream().limit(2).flatMap(x -> c.stream()).mapToInt(w::see).sum();
  }

  static Object distinct(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream()).peek(w::see).distinct().sorted().limit(3).toList();
  }

  static Object sortedInside(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> c.stream().map(y -> -w.see(y)).sorted()).peek(w::see).count();
  }

  static Object twice(List<Integer> c, Witness w) {
    return c.stream()
        .flatMap(x -> Stream.of(x, 7))
        .flatMap(x -> Stream.of(w.see(x), 8))
        .mapToLong(w::see)
        .sum();
  }

  static Object inside(List<Integer> c, Witness w) {
    return c.stream()
        .flatMap(x -> Stream.of(x, 7).flatMap(y -> Stream.of(w.see(y), x)))
        .mapToLong(w::see)
        .sum();
  }

  static Object reference(List<Integer> c, Witness w) {
    return Stream.of(c, List.of(8, 9), c).flatMap(List::stream).mapToInt(w::see).sum();
  }

  static Object optionals(List<Integer> c, Witness w) {
    return c.stream().map(x -> Optional.ofNullable(w.see(x))).flatMap(Optional::stream).toList();
  }

  static Object helper(List<Integer> c, Witness w) {
    return odd(c, w).map(w::see).collect(Collectors.toList());
  }

  static Object helperInside(List<Integer> c, Witness w) {
    return c.stream().flatMap(x -> odd(c, w)).mapToInt(w::see).sum();
  }

  static Object helperOfObject(List<Integer> c, Witness w) {
    return new Shelf(c).numbers().map(w::see).max(Comparator.comparingInt(x -> x % 4));
  }
}
