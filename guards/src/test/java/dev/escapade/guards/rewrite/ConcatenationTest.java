package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Strings that a loop extends. Copying them 10,000 times takes over 100 MB. */
@SuppressWarnings("ReferenceEquality")
class ConcatenationTest {
  public static class Dynamic implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String text = n == 3 ? null : "";
      for (int i = 0; i < n; i++) {
        if (text != null && !text.isEmpty()) {
          text += ",";
        }
        text += i + (i == 500 ? "\u0100" : "");
      }
      out.accept(text);
      out.accept(text);
      return text.length();
    }
  }

  /** What javac makes of the same for Java 8. */
  public static class Chained implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String text = n == 3 ? null : "";
      for (int i = 0; i < n; i++) {
        text = new StringBuilder().append(text).append(i % 2 == 0 ? i : 0.5).append('.').toString();
      }
      out.accept(text);
      return text.length();
    }
  }

  @Test
  void tenThousandConcatenationsAllocateLinearly() throws Exception {
    for (var program : List.of(Dynamic.class, Chained.class)) {
      SideBySide both = SideBySide.of(program).behavesTheSame(0, 1, 3, 70, 100, 1000);
      assertThat(bytes(both, 10_000)).isLessThan(10_000 * 400);
      assertThat(bytes(both, 40_000)).isLessThan(40_000 * 400);
    }
  }

  private static long bytes(SideBySide both, int n) throws Exception {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long start = threads.getCurrentThreadAllocatedBytes();
    both.runRewritten(n, effect -> {});
    return threads.getCurrentThreadAllocatedBytes() - start;
  }

  /** Extends old values, gives one string two names, and has operands with effects. */
  public static class Forks implements Program {
    record Loud(int fails, Consumer<Object> out) {
      @Override
      public String toString() {
        out.accept(new Exception("formatting"));
        return fails == 0 ? String.valueOf(1 / fails) : fails == 1 ? null : "\u0100".repeat(90);
      }
    }

    @Override
    public long run(int seed, Consumer<Object> out) {
      Random random = new Random(seed * 0x9E3779B97F4A7C15L);
      String text = seed % 7 == 0 ? null : "x".repeat(random.nextInt(300));
      String saved = text;
      Object loud = new Loud(random.nextInt(4), out);
      out.accept(text);
      for (int i = random.nextInt(20); i > 0; i--) {
        try {
          switch (random.nextInt(6)) {
            case 0 -> saved = text;
            case 1 -> text = saved;
            case 2 -> text += loud;
            case 3 -> text += "y".repeat(random.nextInt(3) * 60);
            case 4 -> saved += i;
            default -> out.accept(text.length());
          }
        } catch (RuntimeException e) {
          out.accept(e);
          out.accept(text);
        }
      }
      out.accept(saved);
      out.accept(text);
      return text == saved ? 1 : 0;
    }
  }

  @Test
  void olderValuesIdentityAndFailuresAreKept() throws Exception {
    assertThat(
            SideBySide.of(Forks.class)
                .behavesTheSame(IntStream.range(0, 1000).toArray())
                .decisions())
        .filteredOn(each -> each.reason().contains("grows in a builder"))
        .hasSize(3);
  }

  public static class Guarded implements Program {
    record Count(int value) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      String text = "x".repeat(250);
      for (int i = 0; i < n; i++) {
        out.accept(i);
        text += new Count(i).value() + "...";
      }
      out.accept(text);
      return 0;
    }
  }

  @Test
  void aFrameThatIsSwitchedOffKeepsItsText() throws Exception {
    SideBySide.of(Guarded.class).allocatesAtMost(0.1, 2000).survivesSwitchOff(5);
  }

  public static class Unfit implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String shown = "x".repeat(300);
      String prepended = shown;
      String reused = shown;
      StringBuilder builder = new StringBuilder();
      for (int i = 0; i < n; i++) {
        shown += i;
        out.accept(shown);
        prepended = i + prepended;
        reused = builder.append(reused).toString();
      }
      return prepended.hashCode() + (long) reused.hashCode();
    }
  }

  @Test
  void otherConcatenationsAreLeftAlone() throws Exception {
    assertThat(SideBySide.of(Unfit.class).behavesTheSame(5).decisions())
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  @Test
  void thePassCanBeDisabled() throws Exception {
    assertThat(SideBySide.of(Dynamic.class, "concat").decisions()).isEmpty();
  }
}
