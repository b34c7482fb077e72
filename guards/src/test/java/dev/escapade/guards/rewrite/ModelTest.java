package dev.escapade.guards.rewrite;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Focus;
import java.io.Serializable;
import java.util.Comparator;
import java.util.Objects;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** Boxes, lambdas, arrays and the copies that enums hand out. */
class ModelTest {
  public static class Boxes implements Program {
    @Override
    @SuppressWarnings({"BoxedPrimitiveEquality", "ReferenceEquality"})
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      Long sum = 0L;
      for (int i = -200; i < n; i++) {
        Integer one = i;
        Integer other = i;
        Integer same = one;
        Character letter = (char) i;
        Double real = (double) i;
        total =
            total * 3
                + (one == other ? 1 : 0)
                + (one == same ? 2 : 0)
                + (letter == Character.valueOf((char) i) ? 4 : 0)
                + real.hashCode();
        sum += i;
        if (i == 127 || i == 128) {
          out.accept(one);
          out.accept(other);
          out.accept(one);
        }
      }
      return total + sum;
    }
  }

  @Test
  void boxesKeepTheIdentityOfTheirCaches() throws Exception {
    SideBySide.of(Boxes.class)
        .behavesTheSame(300)
        .allocatesAtMost(0.02, 1000)
        .survivesSwitchOff(130);
  }

  public static class Lambdas implements Program {
    record Person(String name, int age) {}

    private final Person[] people = {
      new Person("a", 1500), null, new Person(null, 2000), new Person("b", 30)
    };

    private static int age(Person person, int least) {
      return Optional.ofNullable(person).filter(p -> p.age >= least).map(Person::age).orElse(-1);
    }

    private static int length(Person person) {
      Function<String, Integer> measure = String::length;
      return measure.apply(person.name);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = n == 3 ? length(people[2]) : 0;
      for (int i = 0; i < n; i++) {
        total += age(people[i % 4], 1000);
        int[] count = {i};
        Runnable increment = () -> count[0]++;
        increment.run();
        if (i == 1) {
          out.accept(increment);
          out.accept(increment);
        }
        increment.run();
        total += count[0];
      }
      return total;
    }
  }

  @Test
  void lambdasAndTheirCapturesStayVirtual() throws Exception {
    SideBySide.of(Lambdas.class)
        .behavesTheSame(9, 3)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(5);
  }

  public static class Singletons implements Program {
    static final class Holder {
      final Runnable action = () -> {};
    }

    static Runnable elsewhere() {
      return java.util.stream.Stream.of(0).map(zero -> new Holder()).toList().get(0).action;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      out.accept(new Holder().action);
      out.accept(elsewhere());
      return 0;
    }
  }

  @Test
  void aLambdaThatCapturesNothingStaysOneObject() throws Exception {
    SideBySide.of(Singletons.class).behavesTheSame(1);
  }

  public static class CalledSingleton implements Program {
    record Size(long value) {
      Size changed(java.util.function.LongUnaryOperator change) {
        return new Size(change.applyAsLong(value));
      }

      Size doubled() {
        return changed(x -> 2 * x);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Size size = new Size(1);
      for (int i = 0; i < n; i++) {
        size = size.doubled();
        out.accept("step");
      }
      return size.value();
    }
  }

  @Test
  void oneThatIsOnlyCalledDoesNotHinderInlining() throws Exception {
    SideBySide.of(CalledSingleton.class)
        .behavesTheSame(0, 5)
        .survivesSwitchOff(3)
        .allocatesAtMost(0.01, 1000);
  }

  public static class SmallArrays implements Program {
    private static long indexed(int i, int index) {
      long[] cells = {i, 2, 3};
      cells[index] += 10;
      return cells[0] + cells[i % 3];
    }

    private static int stored(Object value) {
      Object[] names = new String[2];
      names[1] = value;
      return names[1] == null ? 0 : 1;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total =
          n == 1 ? indexed(1, 3) : n == 2 ? stored(2) : n == 3 ? (Integer) (Object) new int[1] : 0;
      for (int i = 0; i < n; i++) {
        total += indexed(i, i % 3) + stored("name") + Objects.hash("key", 1000L + i, i * 0.5);
      }
      return total;
    }
  }

  @Test
  void smallArraysGoAndStillFailInTheSameWay() throws Exception {
    SideBySide.of(SmallArrays.class).behavesTheSame(10, 1, 2, 3).allocatesAtMost(0.01, 1000);
  }

  public static class EnumCopies implements Program {
    enum Colour {
      RED,
      GREEN,
      BLUE
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Colour[] colours = Colour.values();
        if (i == 1) {
          colours[0] = Colour.BLUE;
          out.accept(colours);
        }
        total =
            total * 3 + colours[i % (n == 4 ? 4 : 3)].name().length() + colours[0].name().length();
      }
      return total;
    }
  }

  @Test
  void anEnumsValuesAreCopiedOnlyToBeChanged() throws Exception {
    SideBySide.of(EnumCopies.class)
        .behavesTheSame(3, 4, 7)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(3);
  }

  public static class Composed implements Program {
    record Person(String name, long age) {}

    private final Person[] people = {
      new Person("a", 1500), new Person("b", 1500), new Person(null, 1500), new Person("a", 3000)
    };

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        long least = 1000L * i;
        Predicate<Person> old = (Predicate<Person> & Serializable) person -> person.age > least;
        Predicate<Person> young = old.negate();
        Comparator<Person> order = Comparator.comparing(Person::age).thenComparing(Person::name);
        total =
            total * 3
                + (old instanceof Serializable ? 1 : 0)
                + (young instanceof Serializable ? 2 : 0);
        total += young.test(people[3]) ? 4 : order.compare(people[i % 2], people[n == 3 ? 2 : 3]);
        if (i == 1) {
          out.accept(old instanceof RandomAccess);
          out.accept(old);
        }
      }
      return total;
    }
  }

  @Test
  void serialisableLambdasAndDefaultMethodsAreNoObstacle() throws Exception {
    SideBySide.of(Composed.class, FocusTest.hot(Focus.NONE, -1, -1))
        .behavesTheSame(3, 6)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(4);
  }

  public static class Marked implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      LongSupplier marked = (LongSupplier & RandomAccess) () -> n;
      return marked instanceof RandomAccess ? marked.getAsLong() : -1;
    }
  }

  @Test
  void aLambdaKeepsItsMarkers() throws Exception {
    SideBySide.of(Marked.class).behavesTheSame(2);
  }

  public static class ClonesAndMatrices implements Program {
    record Vector(double[] parts) {
      Vector {
        parts = parts.clone();
      }

      Vector twice() {
        double[] doubled = new double[parts.length];
        for (int i = 0; i < doubled.length; i++) {
          doubled[i] = 2 * parts[i];
        }
        return new Vector(doubled);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        double[] parts = {i, 2, 3};
        Vector vector = new Vector(parts);
        parts[0] = -1;
        long[][] matrix = new long[2][3];
        matrix[0][1] = i;
        matrix[1][n == 2 ? 3 : 1] += 5;
        if (i == 3) {
          out.accept(matrix);
          out.accept(matrix[1]);
        }
        total += (long) (vector.twice().parts[0] + parts[0]) + matrix[0][1] * matrix[1][1];
      }
      Object[] names = new String[] {"a"}.clone();
      names[0] = n == 1 ? (Object) n : "b";
      return total;
    }
  }

  @Test
  void clonesAndMatricesOfAConstantSizeGoToo() throws Exception {
    SideBySide.of(ClonesAndMatrices.class, FocusTest.hot(Focus.NONE, 1_000, 1))
        .behavesTheSame(0, 1, 2, 6)
        .allocatesAtMost(0.01, 1000);
  }
}
