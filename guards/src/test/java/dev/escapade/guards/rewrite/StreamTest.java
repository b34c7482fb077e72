package dev.escapade.guards.rewrite;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Focus;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A loop that stands for a pipeline can lose its guard at any element. */
class StreamTest {
  public static class Areas implements Program {
    record Box(int width, int height) {}

    private final List<Integer> sides = new ArrayList<>(List.of(1, 2, 3, 4, 5));

    private static Box box(int side, Consumer<Object> out) {
      out.accept("box");
      return new Box(side, side + 1);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        int least = i % 3;
        total +=
            sides.stream()
                .skip(1)
                .map(side -> box(side, out))
                .filter(box -> box.width() > least)
                .limit(3)
                .mapToInt(box -> box.width() * box.height())
                .sum();
      }
      return total;
    }
  }

  public static class Orders implements Program {
    record Order(List<Integer> lines) {
      Stream<Integer> large() {
        return lines.stream().filter(line -> line > 1);
      }
    }

    private final List<Order> orders =
        List.of(
            new Order(new ArrayList<>(List.of(1, 2, 3))),
            new Order(List.of()),
            new Order(List.of(4)));

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += orders.stream().flatMap(Order::large).peek(out).mapToLong(line -> line).sum();
        total += IntStream.iterate(i, x -> x + 3).limit(4).sum();
      }
      return total;
    }
  }

  public static class Ranks implements Program {
    private final List<Integer> scores = new ArrayList<>(List.of(5, 1, 5, 3));

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        total +=
            scores.stream().peek(out).sorted().distinct().peek(out).skip(1).mapToInt(x -> x).sum();
      }
      return total;
    }
  }

  @Test
  void innerStreamsBecomeInnerLoops() throws Exception {
    SideBySide.of(Orders.class)
        .behavesTheSame(0, 1, 5)
        .survivesSwitchOff(2)
        .allocatesAtMost(0.01, 1000);
  }

  @Test
  void aSortKeepsOnlyItsArray() throws Exception {
    SideBySide.of(Ranks.class)
        .behavesTheSame(0, 1, 5)
        .survivesSwitchOff(2)
        .allocatesAtMost(0.1, 1000);
  }

  @Test
  void theLoopGoesOnFromWhereItWas() throws Exception {
    SideBySide.of(Areas.class)
        .behavesTheSame(0, 1, 5)
        .survivesSwitchOff(3)
        .allocatesAtMost(0.01, 1000);
  }

  public static class Ordered implements Program {
    record Item(int id, long cents) {}

    private final List<Item> items =
        new ArrayList<>(List.of(new Item(1, 700), new Item(2, 900), new Item(3, 800)));

    private static Comparator<Item> order(int round, Consumer<Object> out) {
      if (round == 1) {
        out.accept("half built");
      }
      return Comparator.comparing(Item::cents);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        int least = i % 3;
        total += items.stream().filter(item -> item.id > least).max(order(i, out)).orElseThrow().id;
      }
      return total;
    }
  }

  @Test
  void aCallWhileThePipelineIsHalfBuiltIsInlinedAndCanDeoptimise() throws Exception {
    SideBySide.of(Ordered.class, FocusTest.hot(Focus.NONE, -1, -1))
        .behavesTheSame(0, 4)
        .survivesSwitchOff(4)
        .allocatesAtMost(0.01, 1000);
  }
}
