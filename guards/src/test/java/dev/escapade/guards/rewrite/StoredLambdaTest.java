package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.LinkedRewrite.Receivers;
import dev.escapade.guards.link.StoredLambdas;
import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Profile;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class StoredLambdaTest {
  public static class Rules implements Program {
    record Price(long cents) {}

    private final List<UnaryOperator<Price>> made = rules(7, 0.5);
    private final Object[] rules = {
      made.get(0), made.get(1), made.get(2), UnaryOperator.identity(), null
    };

    private static List<UnaryOperator<Price>> rules(int fee, double share) {
      return List.of(
          price -> new Price(price.cents + fee),
          price ->
              new Price((long) (price.cents * share) / (fee - (int) price.cents % 2000 + 1500)),
          Rules::rounded);
    }

    private static Price rounded(Price price) {
      return new Price(price.cents / 10 * 10);
    }

    @Override
    @SuppressWarnings("unchecked")
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      int kinds = n < 10 ? rules.length : 3;
      for (int i = 0; i < n; i++) {
        total += ((UnaryOperator<Price>) rules[i % kinds]).apply(new Price(i)).cents;
      }
      return total;
    }
  }

  @Test
  void inlinesTheLambdasThatAProfileSawAndCallsAnyOther() throws Exception {
    List<String> names =
        Rules.rules(1, 1).stream().map(rule -> StoredLambdas.nameOf(rule.getClass())).toList();
    assertThat(names).doesNotContainNull().doesNotHaveDuplicates();
    for (boolean complete : new boolean[] {true, false}) {
      Profile profile =
          new Profile() {
            @Override
            public Receivers receivers(String site) {
              return site.contains(".run(") && !site.endsWith("!") && !site.contains(">")
                  ? new Receivers(List.of(), names, complete)
                  : null;
            }
          };
      // At 1507 the second rule divides by zero.
      SideBySide.of(Rules.class, profile).behavesTheSame(3, 4, 5, 1600).allocatesAtMost(0.01, 1000);
    }
  }

  public static class MadeNearby implements Program {
    record Price(long cents) {}

    static UnaryOperator<Price> fee(long cents) {
      return price -> new Price(price.cents + cents);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        UnaryOperator<Price> fee = fee(i);
        total += fee.apply(new Price(total)).cents;
      }
      return total;
    }
  }

  @Test
  void aLambdaThatTheProfileSawIsRecognisedOnceItIsVirtual() throws Exception {
    List<String> names = List.of(StoredLambdas.nameOf(MadeNearby.fee(1).getClass()));
    // The price is sampled and the lambda is not, so the call is inlined before the lambda's maker.
    Focus focus =
        FocusTest.throughout(MadeNearby.Price.class.getName(), Map.of(MadeNearby.class, "run"));
    Profile profile =
        new Profile() {
          @Override
          public Receivers receivers(String site) {
            return site.endsWith("!") ? null : new Receivers(List.of(), names, true);
          }

          @Override
          public Focus focus() {
            return focus;
          }

          @Override
          public boolean isHot() {
            return true;
          }
        };
    SideBySide.of(MadeNearby.class, profile).behavesTheSame(0, 5).allocatesAtMost(0.01, 1000);
  }

  @Test
  void otherClassesHaveNoName() {
    assertThat(StoredLambdas.nameOf(String.class)).isNull();
  }

  public static class Chained implements Program {
    private final Function<Long, Long> chain =
        links().get(0).andThen(links().get(1)).andThen(links().get(0));

    @SuppressWarnings("unchecked")
    private static List<Function<Long, Long>> links() {
      return List.of(
          x -> x + 1000, (Function<Long, Long> & Serializable) x -> 5_000_000 / (x - 2003));
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (long i = 0; i < n; i++) {
        total += chain.apply(i);
      }
      return total;
    }
  }

  @Test
  void inlinesLambdasThatTheJdkMadeAndSerialisableOnes() throws Exception {
    List<String> links =
        Chained.links().stream().map(link -> StoredLambdas.nameOf(link.getClass())).toList();
    List<String> composed = List.of(StoredLambdas.nameOf(new Chained().chain.getClass()));
    Profile profile =
        new Profile() {
          @Override
          public Receivers receivers(String site) {
            // A composition calls what comes first, which may be another, before what comes after.
            int depth = site.split("andThen", -1).length - 1;
            return site.endsWith("!")
                ? null
                : new Receivers(
                    List.of(),
                    depth == 0
                        ? composed
                        : depth == 1 ? List.of(composed.get(0), links.get(0)) : links,
                    true);
          }

          @Override
          public boolean isHot() {
            return true;
          }
        };
    // At 1003 the second link divides by zero.
    SideBySide.of(Chained.class, profile).behavesTheSame(3, 1100).allocatesAtMost(0.01, 1000);
  }
}
