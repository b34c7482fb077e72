package programs.streams;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Each operation of primitive streams, and the sources that are not collections. */
final class OverNumbers {
  private OverNumbers() {}

  static Object ints(int[] a, Witness w) {
    return Arrays.stream(a).filter(x -> w.see(x) != 2).map(x -> x * x).sum();
  }

  static Object slice(int[] a, Witness w) {
    return Arrays.stream(a, w.amount(), 3).peek(w::see).toArray();
  }

  static Object writes(int[] a, Witness w) {
    return Arrays.stream(a).peek(x -> a[a.length - 1] = w.see(x) + 1).boxed().toList();
  }

  static Object min(int[] a, Witness w) {
    return IntStream.of(a).peek(w::see).min();
  }

  static Object max(int[] a, Witness w) {
    return IntStream.of(a).asLongStream().peek(w::see).max();
  }

  static Object average(int[] a, Witness w) {
    return IntStream.of(a).peek(w::see).average();
  }

  static Object statistics(int[] a, Witness w) {
    return IntStream.of(a).peek(w::see).summaryStatistics();
  }

  static Object reduce(int[] a, Witness w) {
    return IntStream.of(a).reduce((x, y) -> x * 31 + w.see(y));
  }

  static Object text(int[] a, Witness w) {
    return IntStream.of(a)
        .collect(StringBuilder::new, (s, x) -> s.append(w.see(x)), StringBuilder::append);
  }

  static Object chars(int[] a, Witness w) {
    return Arrays.toString(a).chars().filter(x -> w.see(x) > '1').count();
  }

  static Object objects(int[] a, Witness w) {
    return Stream.of("a", null, Arrays.toString(a)).map(w::see).toList();
  }

  static Object longs(int[] a, Witness w) {
    return IntStream.of(a).mapToLong(x -> (long) w.see(x) << 40).dropWhile(x -> x == 0).toArray();
  }

  static Object longAverage(int[] a, Witness w) {
    return IntStream.of(a).mapToLong(x -> Long.MAX_VALUE / 2 + w.see(x)).average();
  }

  static Object widened(int[] a, Witness w) {
    return IntStream.of(a).asLongStream().asDoubleStream().mapToObj(w::see).findFirst();
  }

  static Object doubleSum(double[] a, Witness w) {
    return Arrays.stream(a).peek(w::see).sum();
  }

  static Object doubleAverage(double[] a, Witness w) {
    return DoubleStream.of(a).map(w::see).average();
  }

  static Object doubleMin(double[] a, Witness w) {
    return DoubleStream.of(a).peek(w::see).min();
  }

  static Object doubleMax(double[] a, Witness w) {
    return DoubleStream.of(a).takeWhile(x -> w.see(x) != 3).max();
  }

  static Object doubleFold(double[] a, Witness w) {
    return DoubleStream.of(a).reduce(1, (x, y) -> x * w.see(y));
  }

  static Object doubleBoxes(double[] a, Witness w) {
    return DoubleStream.of(a).boxed().mapToInt(x -> w.see(x).intValue()).toArray();
  }

  static Object range(long from, long to, Witness w) {
    return IntStream.range((int) from, (int) to).limit(5).peek(w::see).toArray();
  }

  static Object closed(long from, long to, Witness w) {
    return IntStream.rangeClosed((int) from, (int) to).limit(5).map(w::see).sum();
  }

  static Object rangeCount(long from, long to, Witness w) {
    return IntStream.range((int) from, (int) to).peek(w::see).skip(2).count();
  }

  static Object longRange(long from, long to, Witness w) {
    return LongStream.range(from, to).limit(5).peek(w::see).boxed().toList();
  }

  static Object longClosed(long from, long to, Witness w) {
    return LongStream.rangeClosed(from, to).limit(5).noneMatch(x -> w.see(x) == 3);
  }

  static Object longCount(long from, long to, Witness w) {
    return LongStream.rangeClosed(from, to).peek(w::see).limit(7).count();
  }
}
