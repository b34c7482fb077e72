package dev.escapade.guards.rewrite;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Focus;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class FoldingTest {
  public static class ShortList implements Program {
    record Part(int size) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        List<Part> parts = new ArrayList<>();
        parts.add(new Part(i));
        parts.add(new Part(3));
        for (int k = 0; k < parts.size(); k++) {
          sum = sum * 3 + parts.get(k).size();
        }
        if (n == 3) {
          out.accept(parts);
          out.accept(parts.get(i));
        }
      }
      return sum;
    }
  }

  @Test
  void aShortListLosesItsArrayAndItsElements() throws Exception {
    SideBySide.of(ShortList.class, FocusTest.hot(Focus.NONE, -1, -1))
        .behavesTheSame(0, 2, 3, 50)
        .survivesSwitchOff(3)
        .allocatesAtMost(0.05, 2000);
  }

  public static class ComparedCopies implements Program {
    static final class Bound {
      static final Bound NONE = new Bound(0);
      static Bound last = NONE;
      final int value;

      Bound(int value) {
        this.value = value;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Bound own = new Bound(i);
        Bound either = i % 2 == 0 ? own : Bound.NONE;
        if (n < 10) {
          sum += escaping(i);
        }
        sum += (either == Bound.NONE ? 1 : either.value) + (own == Bound.NONE ? 7 : own.value);
      }
      return sum;
    }

    static int escaping(int i) {
      Bound own = new Bound(i);
      Bound either = i % 2 == 0 ? own : Bound.NONE;
      if (i % 3 == 0) {
        Bound.last = either;
      }
      return own == Bound.last ? 1000 : 0;
    }
  }

  @Test
  void twoNamesMayBeComparedWithOtherObjectsUnlessOneEscapes() throws Exception {
    SideBySide.of(ComparedCopies.class).behavesTheSame(1, 9, 40).allocatesAtMost(0.05, 2000);
  }

  public static class LateFinal implements Program {
    static final class Sink {
      static Object last;
    }

    static final class OldFinals {
      int value;
      int other = 1;

      // It keeps the object, so it stays a call.
      void set(int next) {
        Sink.last = this;
        value = next;
        other = next;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      OldFinals old = new OldFinals();
      if (n > 0) {
        old.set(n);
        return old.value * 100L + old.other;
      }
      return old.other;
    }
  }

  @Test
  void anOldClassMayWriteItsFinalFieldsInAnyMethod() throws Exception {
    SideBySide.of(LateFinal.class).behavesTheSame(0, 5);
  }
}
