package stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.I_Result;

/** An object that is allocated late must be published as safely as the original. */
public final class Publication {
  private Publication() {}

  private record Point(int x, int y) {
    Point plus(Point other) {
      return new Point(x + other.x, y + other.y);
    }
  }

  private static final class Frozen {
    final Counter counter;
    final int[] numbers;

    Frozen(int value) {
      counter = new Counter();
      counter.first = value;
      numbers = new int[] {value, value};
    }
  }

  /** Final fields that were loop variables, published by a race. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "3, 6"},
      expect = ACCEPTABLE,
      desc = "Absent or complete")
  @Outcome(expect = FORBIDDEN, desc = "A final field is not yet written")
  @State
  public static class FinalFields {
    int turns = 3;
    private @Nullable Point shared;

    @Actor
    public void subject() {
      Point sum = new Point(0, 0);
      for (int i = 0; i < turns; i++) {
        sum = sum.plus(new Point(1, 2));
      }
      if (sum.x > 0) {
        shared = sum;
      }
    }

    @Actor
    public void reader(II_Result result) {
      Point seen = shared;
      result.r1 = seen == null ? -1 : seen.x;
      result.r2 = seen == null ? -1 : seen.y;
    }
  }

  /** A final field also covers the mutable object and the array that it leads to. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "3, 3"},
      expect = ACCEPTABLE,
      desc = "Absent or complete")
  @Outcome(expect = FORBIDDEN, desc = "What a final field leads to is not yet written")
  @State
  public static class BehindFinalFields {
    int turns = 3;
    private @Nullable Frozen shared;

    @Actor
    public void subject() {
      for (int i = 1; i <= turns; i++) {
        Frozen made = new Frozen(i);
        if (i == turns) {
          shared = made;
        }
      }
    }

    @Actor
    public void reader(II_Result result) {
      Frozen seen = shared;
      result.r1 = seen == null ? -1 : seen.counter.first;
      result.r2 = seen == null ? -1 : seen.numbers[1];
    }
  }

  /** A box's value and a lambda's captured values are final fields too. */
  @JCStressTest
  @Outcome(
      id = {"-1", "3000"},
      expect = ACCEPTABLE,
      desc = "Absent or complete")
  @Outcome(expect = FORBIDDEN, desc = "The value is not yet written")
  @State
  public static class BoxInALambda {
    int turns = 3;
    private @Nullable IntSupplier shared;

    @Actor
    public void subject() {
      for (int i = 1; i <= turns; i++) {
        Integer box = i * 1000;
        IntSupplier made = () -> box;
        if (i == turns) {
          shared = made;
        }
      }
    }

    @Actor
    public void reader(I_Result result) {
      IntSupplier seen = shared;
      result.r1 = seen == null ? -1 : seen.getAsInt();
    }
  }

  /** Writes to an object that was still virtual come before its volatile publication. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "3, 3"},
      expect = ACCEPTABLE,
      desc = "Absent or complete")
  @Outcome(expect = FORBIDDEN, desc = "An earlier write is missing")
  @State
  public static class VolatileStore {
    int turns = 3;
    private volatile @Nullable Counter shared;

    @Actor
    public void subject() {
      for (int i = 1; i <= turns; i++) {
        Counter made = new Counter();
        made.first = i;
        made.second = i;
        if (i == turns) {
          shared = made;
        }
      }
    }

    @Actor
    public void reader(II_Result result) {
      Counter seen = shared;
      result.r1 = seen == null ? -1 : seen.first;
      result.r2 = seen == null ? -1 : seen.second;
    }
  }

  /** Once an object has escaped, its maker must see what another thread writes into it. */
  @JCStressTest
  @Outcome(
      id = {"0, 1", "0, 2", "1, 2"},
      expect = ACCEPTABLE,
      desc = "Not answered, or seen")
  @Outcome(expect = FORBIDDEN, desc = "The maker reads its own stale copy")
  @State
  public static class WrittenByAnother {
    boolean escapes = true;
    private volatile @Nullable Counter shared;
    private volatile int answered;

    @Actor
    public void subject(II_Result result) {
      Counter made = new Counter();
      made.first = 1;
      if (escapes) {
        shared = made;
      }
      for (int i = 0; i < 20 && answered == 0; i++) {
        Thread.onSpinWait();
      }
      result.r1 = answered;
      result.r2 = made.first;
    }

    @Actor
    public void writer() {
      Counter seen = shared;
      if (seen != null) {
        seen.first = 2;
        answered = 1;
      }
    }
  }
}
