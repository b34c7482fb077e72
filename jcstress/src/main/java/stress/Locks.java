package stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE_INTERESTING;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A lock may be left out only while no other thread can have its object. */
public final class Locks {
  private Locks() {}

  /** The object escapes while its elided lock is held, so the lock has to be taken first. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "1, 1"},
      expect = ACCEPTABLE,
      desc = "Absent, or after the block")
  @Outcome(expect = FORBIDDEN, desc = "The reader got into the block")
  @State
  public static class EscapeInsideTheLock {
    boolean escapes = true;
    private volatile @Nullable Counter shared;

    @Actor
    public void subject() {
      Counter made = new Counter();
      synchronized (made) {
        made.first = 1;
        if (escapes) {
          shared = made;
        }
        made.second = 1;
      }
    }

    @Actor
    public void reader(II_Result result) {
      read(shared, result);
    }
  }

  /** The same without the maker's lock, which shows that such a fault would be seen. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "1, 1"},
      expect = ACCEPTABLE,
      desc = "Absent, or complete")
  @Outcome(id = "1, 0", expect = ACCEPTABLE_INTERESTING, desc = "What a lost lock looks like")
  @Outcome(expect = FORBIDDEN, desc = "An earlier write is missing")
  @State
  public static class Control {
    boolean escapes = true;
    private volatile @Nullable Counter shared;

    @Actor
    public void subject() {
      Counter made = new Counter();
      made.first = 1;
      if (escapes) {
        shared = made;
      }
      made.second = 1;
    }

    @Actor
    public void reader(II_Result result) {
      read(shared, result);
    }
  }

  /** One lock site runs before the object escapes and after. */
  @JCStressTest
  @Outcome(
      id = {"0, 4", "1, 5"},
      expect = ACCEPTABLE,
      desc = "Every increment counts")
  @Outcome(expect = FORBIDDEN, desc = "An increment is lost")
  @State
  public static class LockedAfterEscape {
    int turns = 4;
    private volatile @Nullable Counter shared;

    @Actor
    public void subject() {
      Counter made = new Counter();
      for (int i = 0; i < turns; i++) {
        made.increment();
        if (i == 1) {
          shared = made;
        }
      }
    }

    @Actor
    public void other(II_Result result) {
      Counter seen = shared;
      if (seen != null) {
        seen.increment();
        result.r1 = 1;
      }
    }

    @Arbiter
    public void total(II_Result result) {
      Counter seen = shared;
      result.r2 = seen == null ? -1 : seen.second;
    }
  }

  /** One lock site gets a new object or a shared one. */
  @JCStressTest
  @Outcome(id = "3, 3", expect = ACCEPTABLE, desc = "Every increment counts")
  @Outcome(expect = FORBIDDEN, desc = "An increment is lost")
  @State
  public static class NewOrShared {
    int turns = 4;
    private final Counter shared = new Counter();

    @Actor
    public void subject() {
      for (int i = 0; i < turns; i++) {
        Counter either = i % 2 == 0 ? new Counter() : shared;
        either.increment();
      }
    }

    @Actor
    public void other() {
      shared.increment();
    }

    @Arbiter
    public void total(II_Result result) {
      result.r1 = shared.first;
      result.r2 = shared.second;
    }
  }

  private static void read(@Nullable Counter seen, II_Result result) {
    if (seen == null) {
      result.r1 = -1;
      result.r2 = -1;
    } else {
      synchronized (seen) {
        result.r1 = seen.first;
        result.r2 = seen.second;
      }
    }
  }
}
