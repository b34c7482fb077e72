package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Link;
import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Hashtable;
import java.util.List;
import java.util.Stack;
import java.util.Vector;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Locks on objects that stay real, because a method that is not inlined makes them. */
@SuppressWarnings("JdkObsolete")
class ConfinedLocksTest {
  static final class Counter {
    int count;
    Counter next;

    synchronized void add(int amount) {
      count = get() + amount;
    }

    synchronized int get() {
      return count;
    }

    /** Reports under the lock, but hands out nothing that leads to the counter. */
    synchronized void report(Consumer<Object> out) {
      out.accept("count");
    }

    /** A method that makes a caller-sensitive call is never inlined. */
    static Counter pair() {
      var unused = MethodHandles.lookup();
      Counter first = new Counter();
      first.next = new Counter();
      return first;
    }
  }

  static final class Ledger {
    private final Vector<String> entries = new Vector<>();
    private final Hashtable<String, String> notes = new Hashtable<>();
    private final Stack<String> open = new Stack<>();
    private final StringBuffer text = new StringBuffer();

    static Ledger load() {
      var unused = MethodHandles.lookup();
      return new Ledger();
    }
  }

  private static List<Decision> locks(SideBySide pair) {
    return pair.decisions().stream()
        .filter(each -> each.subject() == Decision.Subject.LOCK)
        .filter(each -> each.position().key().contains(".run(I"))
        .toList();
  }

  /** For each effect, the monitors that the JVM says that the thread holds. */
  private static List<Integer> monitorsHeld(SideBySide pair, int n) throws Exception {
    List<Integer> held = new ArrayList<>();
    long[] self = {Thread.currentThread().getId()};
    pair.runRewritten(
        n,
        effect ->
            held.add(
                ManagementFactory.getThreadMXBean()
                    .getThreadInfo(self, true, false)[0]
                    .getLockedMonitors()
                    .length));
    return held;
  }

  public static class Returned implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = Counter.pair();
      for (int i = 0; i < n; i++) {
        counter.add(i);
        counter.report(out);
      }
      return counter.count;
    }
  }

  @Test
  void anObjectThatACalleeReturnedLosesItsLocks() throws Exception {
    SideBySide pair = SideBySide.of(Returned.class).behavesTheSame(0, 5).survivesSwitchOff(3);
    assertThat(locks(pair)).hasSize(3).allMatch(each -> each.verdict() == Decision.Verdict.REMOVED);
    assertThat(monitorsHeld(pair, 2)).containsExactly(0, 0);
    assertThat(monitorsHeld(SideBySide.of(Returned.class, "inference"), 2)).containsExactly(1, 1);
  }

  public static class InFields implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      return vector(n) + table(n) + stack(n) + buffer(n);
    }

    static long vector(int n) {
      Ledger ledger = Ledger.load();
      long total = 0;
      for (int i = 0; i < n; i++) {
        ledger.entries.add("entry");
        total += ledger.entries.get(i == 40 ? 99 : i).length();
      }
      return total;
    }

    static long table(int n) {
      Ledger ledger = Ledger.load();
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += ledger.notes.containsKey("key") ? 1 : 2;
      }
      return total;
    }

    static long stack(int n) {
      Stack<String> open = Ledger.load().open;
      for (int i = 0; i < n; i++) {
        open.push("(");
      }
      return open.size();
    }

    static long buffer(int n) {
      StringBuffer text = Ledger.load().text;
      for (int i = 0; i < n; i++) {
        text.append('x');
      }
      return text.length();
    }
  }

  @Test
  void soDoTheJdksClassesInPrivateFieldsOfSuchAnObject() throws Exception {
    SideBySide pair = SideBySide.of(InFields.class).behavesTheSame(0, 30, 50);
    assertThat(pair.decisions())
        .filteredOn(each -> each.subject() == Decision.Subject.LOCK)
        .filteredOn(each -> each.verdict() != Decision.Verdict.KEPT)
        .extracting(each -> each.position().toString().replaceAll("^java\\.\\w+\\.|:.*", ""))
        .contains(
            "Vector.add",
            "Vector.get",
            "Hashtable.containsKey",
            "Vector.addElement",
            "StringBuffer.append");
  }

  public static class Asks implements Program {
    @Override
    public long run(int n, Consumer<Object> out) throws InterruptedException {
      Counter holder = Counter.pair();
      Counter counter = holder.next;
      for (int i = 0; i < n; i++) {
        synchronized (counter) {
          out.accept("before");
          if (i == 1) {
            out.accept(Thread.holdsLock(counter));
          } else if (i == 2) {
            counter.wait(1);
          } else if (i == 3) {
            counter.notifyAll();
          } else if (i == 4) {
            out.accept(holdsNext(holder));
          } else if (i == 5) {
            synchronized (this) {
              out.accept("nested");
            }
          }
          counter.add(100 / (6 - i));
        }
        out.accept(Thread.holdsLock(counter));
      }
      return counter.count;
    }

    static boolean holdsNext(Counter holder) {
      return Thread.holdsLock(holder.next);
    }
  }

  @Test
  void holdsLockWaitAndNotifySeeTheLock() throws Exception {
    SideBySide pair = SideBySide.of(Asks.class).behavesTheSame(6, 7).survivesSwitchOff(7);
    assertThat(locks(pair)).anyMatch(each -> each.verdict() == Decision.Verdict.PARTIAL);
    assertThat(monitorsHeld(pair, 2)).containsExactly(0, 0, 0, 1, 0);
  }

  /** The object is virtual on some paths, and real on those where a callee has had it. */
  public static class Lent implements Program {
    static void prepare(Counter counter) {
      var unused = MethodHandles.lookup();
      counter.count = 7;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = new Counter();
      if (n % 2 == 0) {
        prepare(counter);
      }
      for (int i = 0; i < n; i++) {
        synchronized (counter) {
          out.accept("before");
          if (i == 1) {
            out.accept(Thread.holdsLock(counter));
          }
          counter.count += i;
        }
      }
      return counter.count;
    }
  }

  @Test
  void anObjectThatWasOnlyLentToACalleeLosesItsLocks() throws Exception {
    SideBySide pair = SideBySide.of(Lent.class).behavesTheSame(1, 3, 4).survivesSwitchOff(4);
    assertThat(monitorsHeld(pair, 4)).containsExactly(0, 0, 1, 0, 0);
    assertThat(monitorsHeld(SideBySide.of(Lent.class, "inference"), 4)).containsOnly(1);
  }

  public static class BesideAVariant implements Program {
    record Range(int low, int high) {}

    static Range range(int depth) {
      return depth == 0 ? new Range(0, 1) : new Range(range(depth - 1).low() - 1, depth);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = Counter.pair();
      for (int i = 0; i < n; i++) {
        counter.count += range(3).low();
        counter.report(out);
      }
      return counter.count;
    }
  }

  @Test
  void theProofAssumesNothingAboutAGeneratedClass() throws Exception {
    SideBySide pair = SideBySide.of(BesideAVariant.class).behavesTheSame(3);
    assertThat(pair.rewriteOf("run").links()).anyMatch(link -> link instanceof Link.Variant);
    assertThat(monitorsHeld(pair, 2)).containsExactly(0, 0);
  }

  /** Counts under the lock, while other threads may do the same. */
  public static class FilledByRecursion implements Program {
    static final class Tree {
      final Counter nodes = new Counter();

      void visit(int depth) {
        nodes.add(1);
        if (depth > 0) {
          visit(depth - 1);
          visit(depth - 1);
        }
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Tree tree = new Tree();
      tree.visit(n);
      for (int i = 0; i < 2; i++) {
        tree.nodes.report(out);
      }
      return tree.nodes.count;
    }
  }

  @Test
  void anObjectThatARecursionFilledLosesItsLocks() throws Exception {
    SideBySide pair = SideBySide.of(FilledByRecursion.class).behavesTheSame(0, 3);
    assertThat(monitorsHeld(pair, 3)).containsExactly(0, 0);
  }

  public static class SometimesShared implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = new Counter();
      if (n == 7) {
        out.accept(counter);
      }
      synchronized (counter) {
        out.accept("locked");
      }
      return 0;
    }
  }

  @Test
  void aLockAfterARareEscapeIsReportedAsPartial() throws Exception {
    SideBySide pair = SideBySide.of(SometimesShared.class).behavesTheSame(0, 7);
    assertThat(locks(pair))
        .singleElement()
        .matches(each -> each.verdict() == Decision.Verdict.PARTIAL);
    assertThat(monitorsHeld(pair, 0)).containsExactly(0);
    assertThat(monitorsHeld(pair, 7)).containsExactly(0, 1);
  }

  abstract static class Shared implements Program {
    static Counter published;

    static Counter publishing() {
      var unused = MethodHandles.lookup();
      Counter made = Counter.pair();
      published = made;
      return made.next;
    }

    static void count(Counter counter) {
      for (int i = 0; i < 10_000; i++) {
        counter.add(1);
      }
    }
  }

  public static class InAStaticField extends Shared {
    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = publishing();
      for (int i = 0; i < n; i++) {
        counter.report(out);
      }
      return 0;
    }
  }

  public static class ThreadsInALoop extends Shared {
    @Override
    public long run(int n, Consumer<Object> out) throws InterruptedException {
      Counter counter = Counter.pair();
      Thread[] threads = new Thread[n];
      for (int i = 0; i < n; i++) {
        threads[i] = new Thread(() -> count(counter));
        threads[i].start();
        counter.report(out);
      }
      for (Thread thread : threads) {
        thread.join();
      }
      return counter.get();
    }
  }

  public static class InAWorkQueue extends Shared {
    @Override
    public long run(int n, Consumer<Object> out) throws InterruptedException {
      BlockingQueue<Counter> queue = new LinkedBlockingQueue<>();
      Counter counter = Counter.pair();
      for (int i = 0; i < n; i++) {
        queue.put(counter);
        counter.report(out);
      }
      Thread worker = new Thread(() -> queue.forEach(Shared::count));
      worker.start();
      count(counter);
      worker.join();
      return counter.get();
    }
  }

  public static class ReachedByReflection extends Shared {
    @Override
    public long run(int n, Consumer<Object> out) throws ReflectiveOperationException {
      Counter holder = Counter.pair();
      published = (Counter) Counter.class.getDeclaredField("next").get(holder);
      for (int i = 0; i < n; i++) {
        holder.next.report(out);
      }
      return 0;
    }
  }

  public static class GivenToAnOverridableMethod extends Shared {
    void inspect(Counter counter) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      Counter counter = Counter.pair();
      inspect(counter);
      for (int i = 0; i < n; i++) {
        counter.report(out);
      }
      return 0;
    }
  }

  public static class AConstantOfTheJdk extends Shared {
    @Override
    public long run(int n, Consumer<Object> out) {
      Object lock = Collections.emptyList();
      for (int i = 0; i < n; i++) {
        synchronized (lock) {
          out.accept("inside");
        }
      }
      return 0;
    }
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        InAStaticField.class,
        ThreadsInALoop.class,
        InAWorkQueue.class,
        ReachedByReflection.class,
        GivenToAnOverridableMethod.class,
        AConstantOfTheJdk.class
      })
  void whatAnotherThreadMayHaveKeepsItsLocks(Class<? extends Program> program) throws Exception {
    SideBySide pair = SideBySide.of(program).behavesTheSame(3);
    assertThat(locks(pair)).allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
    assertThat(monitorsHeld(pair, 2)).containsExactly(1, 1);
  }
}
