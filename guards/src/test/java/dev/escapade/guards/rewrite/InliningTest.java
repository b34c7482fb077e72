package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Profile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class InliningTest {
  public static class Polymorphic implements Program {
    record Value(long amount) {}

    interface Step {
      Value apply(Value value);
    }

    static final class Add implements Step {
      @Override
      public Value apply(Value value) {
        return new Value(value.amount + 3);
      }
    }

    static class Twice implements Step {
      @Override
      public Value apply(Value value) {
        return new Value(value.amount * 2);
      }
    }

    static final class Same extends Twice {
      @Override
      public Value apply(Value value) {
        return value;
      }
    }

    static final class Negate implements Step {
      @Override
      public Value apply(Value value) {
        return new Value(-value.amount);
      }
    }

    private final Step[] steps = {new Add(), new Twice(), new Same(), new Negate(), null, null};

    @Override
    public long run(int n, Consumer<Object> out) {
      // Neither a lambda nor a local class is among the predicted receivers.
      steps[4] = n > 100 ? steps[0] : keeper(out);
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += steps[i % (n == 6 ? 6 : 5)].apply(new Value(i)).amount;
      }
      return total;
    }

    private static Step keeper(Consumer<Object> out) {
      return new Twice() {
        @Override
        public Value apply(Value value) {
          out.accept(value);
          return value;
        }
      };
    }
  }

  @Test
  void inlinesFourReceiversAndCallsAnyOtherOrNull() throws Exception {
    SideBySide.of(Polymorphic.class)
        .behavesTheSame(4, 11, 6)
        .allocatesAtMost(0.01, 1000)
        .survivesSwitchOff(11);
  }

  @Test
  void aWrongProfileCostsOnlySpeed() throws Exception {
    Profile wrong = site -> new Profile.Receivers(List.of(), true);
    SideBySide.of(Polymorphic.class, wrong).behavesTheSame(4, 11, 6);
  }

  @Test
  void aCallThatWasNeverSeenToRunStillDoes() throws Exception {
    Profile unseen =
        new Profile() {
          @Override
          public Receivers receivers(String site) {
            return site.contains(">") ? new Receivers(List.of(), true) : null;
          }

          @Override
          public boolean isHot() {
            return true;
          }
        };
    SideBySide.of(LockElisionTest.Reentrant.class, unseen).behavesTheSame(2, 5);
  }

  public static class CallerSensitive implements Program {
    static final class Probe {
      String caller() {
        return java.lang.invoke.MethodHandles.lookup().lookupClass().getName();
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      out.accept(new Probe().caller());
      return 0;
    }
  }

  @Test
  void keepsAMethodThatLooksAtItsCaller() throws Exception {
    assertThat(SideBySide.of(CallerSensitive.class).behavesTheSame(1).decisions())
        .anyMatch(each -> each.reason().contains("looks at its caller"));
  }

  public static class Collections implements Program {
    record Key(int row, String column) {}

    private final Map<Key, String> table = new HashMap<>();
    private final Map<Long, String> names = new HashMap<>();
    private final List<String> words = new ArrayList<>(List.of("a", "bb"));

    public Collections() {
      for (int i = 0; i < 50; i++) {
        table.put(new Key(i, "c"), "v" + i);
        names.put(i * 1000L, "n" + i);
      }
    }

    private int byKey(int n) {
      int total = 0;
      for (int i = 0; i < n; i++) {
        total += table.get(new Key(i % 70, "c")) == null ? 0 : 1;
      }
      return total;
    }

    private int byBox(int n) {
      int total = 0;
      for (int i = 0; i < n; i++) {
        total += names.getOrDefault(i * 500L, "").length();
      }
      return total;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = byKey(n) * 1000L + byBox(n);
      for (int i = 0; i < n; i++) {
        for (String word : words) {
          total += word.length();
          if (n == 3) {
            words.add(word);
          }
        }
      }
      return total;
    }
  }

  @Test
  void reachesIntoTheJdksCollections() throws Exception {
    SideBySide.of(Collections.class)
        .behavesTheSame(100)
        .allocatesAtMost(0.01, 1000)
        .behavesTheSame(3);
  }
}
