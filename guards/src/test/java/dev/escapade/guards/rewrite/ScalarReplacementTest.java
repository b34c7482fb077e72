package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import java.util.Arrays;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ScalarReplacementTest {
  public static class Accumulator implements Program {
    record Pair(long sum, double mean) {
      Pair plus(int x) {
        return new Pair(sum + x, (mean + x) / 2);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Pair pair = new Pair(0, 0);
      for (int i = 0; i < n; i++) {
        pair = pair.plus(i);
        if (i % 400 == 1) {
          out.accept(i % 100);
        }
      }
      return pair.sum + (long) pair.mean;
    }
  }

  @Test
  void carriesFieldsAroundALoop() throws Exception {
    SideBySide.of(Accumulator.class)
        .behavesTheSame(0, 1, 50)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(900);
  }

  @Test
  void leavesEverythingWhenDisabled() throws Exception {
    assertThat(SideBySide.of(Accumulator.class, "scalar").behavesTheSame(5).decisions())
        .isNotEmpty()
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  public static class RareEscape implements Program {
    static final class Counter {
      private int count;
      private byte small;

      @Override
      public String toString() {
        count += 1000;
        return count + "/" + small;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Counter counter = new Counter();
        counter.count = i;
        counter.small += 200;
        if (i % 100 == 3) {
          out.accept(counter);
        }
        counter.count++;
        if (i % 200 == 3 || i % 200 == 4) {
          out.accept(counter);
        }
        total += counter.count + counter.small;
      }
      return total;
    }
  }

  @Test
  void allocatesOnceWhereItEscapesAndSeesLaterChanges() throws Exception {
    SideBySide pair =
        SideBySide.of(RareEscape.class)
            .behavesTheSame(3, 500)
            .allocatesAtMost(0.05, 1000)
            .survivesSwitchOff(110);
    assertThat(pair.decisions())
        .anyMatch(
            each ->
                each.verdict() == Decision.Verdict.PARTIAL
                    && each.reason().contains("Consumer.accept"));
  }

  public static class Merges implements Program {
    sealed interface Result permits Some, None, Failure {}

    record Some(int value) implements Result {}

    record Failure(long code, String text) implements Result {}

    enum None implements Result {
      NONE
    }

    private static final Some ONE = new Some(1);

    private static Result find(int i) {
      return i % 5 == 0
          ? None.NONE
          : i % 5 == 1 ? ONE : i % 5 == 2 ? null : i % 5 == 3 ? new Failure(i, "no") : new Some(i);
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Result result = find(i);
        total =
            total * 3
                + (result instanceof Some some
                    ? some.value
                    : result instanceof Failure failure ? failure.code : result == null ? 7 : 9);
        total += result == ONE ? 1 : 0;
        if (i < 5) {
          out.accept(result);
        }
      }
      return total;
    }
  }

  @Test
  void mergesDifferentClassesWithExistingObjectsAndNull() throws Exception {
    SideBySide.of(Merges.class).behavesTheSame(20).allocatesAtMost(0.02, 1000).survivesSwitchOff(6);
  }

  public static class Nested implements Program {
    static final class Point {
      int x;
    }

    static final class Line {
      final Point from = new Point();
      final Point to = new Point();
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Line line = new Line();
        Point to = line.to;
        line.from.x = i;
        to.x = 2 * i;
        if (i == 2) {
          out.accept(line);
          out.accept(line.to);
          out.accept(to);
          return line.to.x;
        }
        total += line.to.x - line.from.x;
        i += n > 100 && i == 1 ? 1 : 0;
      }
      return total;
    }
  }

  @Test
  void replacesNestedObjectsAndMaterialisesThemTogether() throws Exception {
    SideBySide.of(Nested.class)
        .behavesTheSame(2, 5)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(5);
  }

  public static class Aliases implements Program {
    static final class Cell {
      int value;
      Cell next;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Cell first = new Cell();
      Cell second = new Cell();
      Cell either = n % 2 == 0 ? first : second;
      either.value = 5;
      first.value++;
      Cell ring = new Cell();
      ring.next = ring;
      ring.next.value = 3;
      out.accept(either == first);
      return first.value * 100 + second.value * 10 + either.value + ring.value * 1000;
    }
  }

  @Test
  void writesThroughOneNameShowThroughAnother() throws Exception {
    SideBySide.of(Aliases.class).behavesTheSame(0, 1);
  }

  public static class Handlers implements Program {
    static final class Account {
      private long balance;

      void take(int amount, int[] limits) {
        balance -= amount;
        try {
          balance += 100 / limits[amount % 700];
        } finally {
          balance *= 2;
        }
      }
    }

    private final int[] limits = new int[650];

    public Handlers() {
      Arrays.fill(limits, 7);
      limits[3] = 0;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = n > 1000 ? 650 : 0; i < n; i++) {
        Account account = new Account();
        try {
          account.take(n == 1000 ? 4 + i % 600 : i, limits);
        } catch (ArithmeticException e) {
          out.accept(e);
          total += account.balance * 1000;
        }
        total += account.balance;
      }
      return total;
    }
  }

  @Test
  void handlersSeeTheStateAndTheOriginalFrames() throws Exception {
    SideBySide.of(Handlers.class)
        .behavesTheSame(5, 1001)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(6);
  }

  public static class Constructors implements Program {
    static Consumer<Object> effects;

    static class Base {
      private final int id;

      static {
        effects.accept("Base initialised");
      }

      Base(int id) {
        if (id == 2) {
          effects.accept(this);
        }
        this.id = id;
      }

      int id() {
        return id;
      }
    }

    static final class Derived extends Base {
      private final long twice;

      static {
        effects.accept(new IllegalStateException("Derived initialised"));
      }

      Derived(int id) {
        super(id);
        if (id == 4) {
          throw new IllegalArgumentException("four");
        }
        twice = 2L * id();
      }
    }

    private static int argument(int i) {
      if (i == 0) {
        effects.accept("argument evaluated");
      }
      return i;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      effects = out;
      out.accept("started");
      long total = 0;
      for (int i = n > 100 ? 5 : 0; i < n; i++) {
        total += new Derived(argument(i)).twice;
      }
      return total;
    }
  }

  @Test
  void initialisesClassesAtTheSamePointAndLetsConstructorsLeakAndThrow() throws Exception {
    SideBySide.of(Constructors.class)
        .behavesTheSame(0, 3, 5)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(5);
  }

  public static class Finalizable implements Program {
    static final class Resource {
      int value;

      @Override
      @SuppressWarnings({"deprecation", "removal", "Finalize"})
      protected void finalize() {
        value = 0;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      return new Resource().value;
    }
  }

  @Test
  void keepsAnObjectWithAFinalizer() throws Exception {
    assertThat(SideBySide.of(Finalizable.class).behavesTheSame(1).decisions())
        .singleElement()
        .matches(each -> each.reason().equals("it has a finalizer"));
  }

  public static class TwoNames implements Program {
    static final class Mark {
      int value;

      Mark(int value) {
        this.value = value;
      }
    }

    @Override
    @SuppressWarnings({"ReferenceEquality"})
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      Mark least = new Mark(n);
      Mark most = least;
      for (int i = 0; i < n; i++) {
        Mark next = new Mark(i * 7 % 5 + i % 2 * n);
        least = next.value <= least.value || i % 3 == 0 ? next : least;
        most = next.value >= most.value || i % 4 == 0 ? next : most;
        if (i == 4 || i == 12) {
          out.accept(least);
          out.accept(most);
        } else if (i == 6) {
          out.accept(next);
        }
        total = total * 5 + (least == most ? 1 : 0) + (next == most ? 2 : 0) + least.value;
      }
      out.accept(most);
      out.accept(least);
      return total;
    }
  }

  @Test
  void anObjectUnderTwoNamesStaysVirtualAndOneObject() throws Exception {
    SideBySide.of(TwoNames.class)
        .behavesTheSame(0, 1, 5, 7, 8, 13, 14)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(13);
  }
}
