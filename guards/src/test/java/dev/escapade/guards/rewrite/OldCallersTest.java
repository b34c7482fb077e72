package dev.escapade.guards.rewrite;

import dev.escapade.guards.rewrite.SideBySide.Program;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Newer code may do what the class file that it is inlined into cannot express. */
class OldCallersTest {
  public interface Scale {
    static long of(int number) {
      return 3L * number;
    }

    default long twice(int number) {
      return own(number) + own(number);
    }

    private long own(int number) {
      return of(number) + List.of().size();
    }
  }

  public record Weight(int grams) implements Scale {
    public long scaled() {
      return Scale.of(grams) + Scale.super.twice(grams) + ("" + grams % 1).length();
    }

    public long plain() {
      return Scale.of(grams);
    }
  }

  public static class Java6 implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += new Weight(i).plain();
      }
      return total + new Weight(n).scaled();
    }
  }

  public static class Java7 implements Program {
    final List<Object> all = new ArrayList<>();

    @Override
    public long run(int n, Consumer<Object> out) {
      all.add("one more");
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += all.stream().limit(n).count();
      }
      return total + all.stream().limit(n - 1).count();
    }
  }

  @Test
  void inlinedCodeCallsStaticMethodsOfInterfaces() throws Exception {
    SideBySide.of(Java6.class).behavesTheSame(0, 5).allocatesAtMost(0.05, 1000);
  }

  @Test
  void aFusedPipelineDoesToo() throws Exception {
    SideBySide.of(Java7.class).behavesTheSame(0, 5).allocatesAtMost(0.05, 1000);
  }
}
