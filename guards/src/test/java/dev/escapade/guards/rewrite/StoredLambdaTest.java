package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.link.StoredLambdas;
import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Profile;
import java.util.List;
import java.util.function.Consumer;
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

  @Test
  void otherClassesHaveNoName() {
    assertThat(StoredLambdas.nameOf(String.class)).isNull();
  }
}
