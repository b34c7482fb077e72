package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.ir.Position;
import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Profile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class FocusTest {
  /** A profile with samples, in which every site is made and escapes this often. */
  static Profile hot(Focus focus, long made, long escaped) {
    return new Profile() {
      @Override
      public Receivers receivers(String site) {
        return null;
      }

      @Override
      public long count(String site) {
        return site.endsWith("!") ? escaped : made;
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
  }

  /** Samples of the objects of one class, wherever the program makes them. */
  private static Focus on(Class<? extends Program> program, Class<?> type) throws Exception {
    Map<Focus.Site, Double> shares = new HashMap<>();
    for (Decision decision : SideBySide.of(program).decisions()) {
      for (Position at = decision.position();
          at != null && decision.type().equals(type.getName());
          at = at.caller()) {
        shares.put(
            new Focus.Site(
                at.context().name().replace('/', '.'),
                at.method().name(),
                at.line(),
                type.getName()),
            0.5);
      }
    }
    return new Focus(shares);
  }

  private static List<Decision.Verdict> verdicts(SideBySide run, Class<?> type) {
    return run.decisions().stream()
        .filter(
            each ->
                each.type().equals(type.getName())
                    && each.position().outermost().method().name().equals("run"))
        .map(Decision::verdict)
        .toList();
  }

  public static class TwoKinds implements Program {
    record Sampled(long a, long b, long c) {
      static Sampled of(int i) {
        return new Sampled(i, 1, 2);
      }
    }

    record Other(int value) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        sum += Sampled.of(i).a();
        sum += new Other(i).value();
      }
      return sum;
    }
  }

  @Test
  void onlySampledObjectsAreWorthCode() throws Exception {
    SideBySide run =
        SideBySide.of(TwoKinds.class, hot(on(TwoKinds.class, TwoKinds.Sampled.class), -1, -1));
    run.behavesTheSame(0, 7).allocatesAtMost(0.35, 2000);
    assertThat(verdicts(run, TwoKinds.Sampled.class)).containsExactly(Decision.Verdict.REMOVED);
    assertThat(verdicts(run, TwoKinds.Other.class)).containsExactly(Decision.Verdict.KEPT);
  }

  @Test
  void samplesElsewhereLeaveAMethodAlone() throws Exception {
    SideBySide run = SideBySide.of(TwoKinds.class, hot(Focus.ELSEWHERE, -1, -1));
    assertThat(run.decisions())
        .isNotEmpty()
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  public static class Beside implements Program {
    record Step(long by) {}

    record Total(long value) {
      Total plus(Step step) {
        return new Total(value + step.by());
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Total total = new Total(0);
      for (int i = 0; i < n; i++) {
        Step step = new Step(i);
        total = total.plus(step);
      }
      return total.value();
    }
  }

  @Test
  void anUnsampledObjectThatInlinedCodeUsesGoesToo() throws Exception {
    SideBySide.of(Beside.class, hot(on(Beside.class, Beside.Total.class), -1, -1))
        .behavesTheSame(0, 7)
        .allocatesAtMost(0.05, 2000);
  }

  public static class Wrapped implements Program {
    record Content(int value) {}

    record Wrapper(Content content) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Content content = new Content(i);
        Wrapper wrapper = new Wrapper(content);
        sum += wrapper.content().value();
      }
      return sum;
    }
  }

  @Test
  void anUnsampledHolderGoesWithWhatItHolds() throws Exception {
    SideBySide.of(Wrapped.class, hot(on(Wrapped.class, Wrapped.Content.class), -1, -1))
        .behavesTheSame(0, 7)
        .allocatesAtMost(0.05, 2000);
  }

  public static class Sometimes implements Program {
    record Event(int value) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Event event = new Event(i);
        if (i % 100 == 1) {
          out.accept(event);
        }
        sum += event.value();
      }
      return sum;
    }
  }

  @Test
  void countsTellRareEscapesFromCommonOnes() throws Exception {
    Focus focus = on(Sometimes.class, Sometimes.Event.class);
    SideBySide rare = SideBySide.of(Sometimes.class, hot(focus, 1000, 10));
    rare.behavesTheSame(0, 300).allocatesAtMost(0.05, 2000);
    assertThat(verdicts(rare, Sometimes.Event.class)).containsExactly(Decision.Verdict.PARTIAL);

    SideBySide common = SideBySide.of(Sometimes.class, hot(focus, 1000, 990));
    assertThat(verdicts(common, Sometimes.Event.class)).containsExactly(Decision.Verdict.KEPT);
  }
}
