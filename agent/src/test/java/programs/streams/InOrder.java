package programs.streams;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Sorts and distinct elements, where the JDK skips work for what it knows of the stream. */
final class InOrder {
  private InOrder() {}

  /** Shows each call that a sort or a set makes. */
  private record Seen(int number, Witness witness) implements Comparable<Seen> {
    @Override
    public int compareTo(Seen other) {
      return Integer.compare(witness.see(number), other.number);
    }

    @Override
    public boolean equals(Object other) {
      return witness.see(other instanceof Seen seen && seen.number == number);
    }

    @Override
    public int hashCode() {
      return witness.see(number);
    }

    @Override
    public String toString() {
      return "#" + number;
    }
  }

  static Object natural(List<Integer> c, Witness w) {
    return c.stream().map(x -> -w.see(x)).sorted().peek(w::see).toList();
  }

  static Object first(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).sorted().peek(w::see).findFirst();
  }

  static Object compared(List<Integer> c, Witness w) {
    return c.stream()
        .peek(w::see)
        .sorted((a, b) -> w.see(b) % 3 - w.see(a) % 3)
        .skip(1)
        .limit(w.amount())
        .toList();
  }

  static Object filtered(List<Integer> c, Witness w) {
    return c.stream()
        .filter(x -> w.see(x) > 1)
        .sorted(Comparator.reverseOrder())
        .collect(w.collector());
  }

  static Object counted(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).sorted().count();
  }

  static Object twice(List<Integer> c, Witness w) {
    return c.stream()
        .map(x -> new Seen(x % 3, w))
        .sorted()
        .peek(w::see)
        .sorted()
        .peek(w::see)
        .sorted(Comparator.reverseOrder())
        .sorted()
        .toList();
  }

  static Object ofSet(Set<Integer> c, Witness w) {
    return c.stream().peek(w::see).sorted().skip(1).toList();
  }

  static Object ofSetInSteps(Set<Integer> c, Witness w) {
    return c.stream().peek(w::see).limit(9).sorted().mapToInt(w::see).toArray();
  }

  static Object numbers(int[] c, Witness w) {
    return Arrays.stream(c)
        .map(x -> -w.see(x))
        .sorted()
        .filter(x -> x != 1)
        .asLongStream()
        .sorted()
        .toArray();
  }

  static Object doubles(double[] c, Witness w) {
    return Arrays.stream(c).filter(x -> w.see(x) != 3).sorted().distinct().peek(w::see).toArray();
  }

  static Object range(List<Integer> c, Witness w) {
    return IntStream.range(0, 4).peek(w::see).sorted().boxed().sorted().peek(w::see).toList();
  }

  static Object rangeMadeDistinct(List<Integer> c, Witness w) {
    return IntStream.range(0, 4).peek(w::see).distinct().sorted().peek(w::see).sum();
  }

  static Object tooLarge(List<Integer> c, Witness w) {
    w.see(0);
    return LongStream.range(0, Integer.MAX_VALUE).map(x -> -x).sorted().sum();
  }

  static Object hashed(List<Integer> c, Witness w) {
    return c.stream()
        .map(x -> x == null ? null : new Seen(x % 3, w))
        .distinct()
        .peek(w::see)
        .distinct()
        .toList();
  }

  static Object neighbours(List<Integer> c, Witness w) {
    return c.stream().map(x -> new Seen(x % 3, w)).sorted().distinct().peek(w::see).count();
  }

  static Object onlyNull(List<Integer> c, Witness w) {
    return c.stream().peek(w::see).skip(1).limit(1).sorted().distinct().toList();
  }

  static Object hashedNumbers(List<Integer> c, Witness w) {
    return c.stream().mapToLong(x -> w.see(x) % 3).distinct().limit(2).sum();
  }

  static Object ofOne(List<Integer> c, Witness w) {
    List<Seen> one = List.of(new Seen(1, w));
    return one.stream().distinct().peek(w::see).toList();
  }

  static Object ofSingleton(List<Integer> c, Witness w) {
    List<Seen> one = Collections.singletonList(new Seen(1, w));
    return one.stream().distinct().peek(w::see).toList();
  }

  static Object ofDistinct(List<Integer> c, Witness w) {
    Set<Seen> two = new java.util.HashSet<>(List.of(new Seen(1, w), new Seen(2, w)));
    return two.stream().distinct().peek(w::see).toList();
  }

  static Object iterated(List<Integer> c, Witness w) {
    return Stream.iterate(1, x -> w.see(x) * 2).peek(w::see).limit(w.amount()).count();
  }

  static Object iteratedToEnd(List<Integer> c, Witness w) {
    return IntStream.iterate(9, x -> w.see(x) > 2, x -> w.see(x) - 2).sorted().toArray();
  }

  static Object iteratedOnce(List<Integer> c, Witness w) {
    return DoubleStream.iterate(0.5, x -> w.see(x) * 3).filter(x -> w.see(x) > 2).findFirst();
  }

  static Object optional(List<Integer> c, Witness w) {
    return c.stream().findFirst().stream().map(w::see).toList();
  }

  static Object single(List<Integer> c, Witness w) {
    return IntStream.of(c.size()).map(w::see).toArray();
  }
}
