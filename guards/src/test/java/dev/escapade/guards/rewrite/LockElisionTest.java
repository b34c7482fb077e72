package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Opcodes;

class LockElisionTest {
  public static class Methods implements Program {
    static final class Counter {
      private int count;

      synchronized void add(int amount) {
        count = get() + amount;
      }

      synchronized int get() {
        return count;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Counter counter = new Counter();
        synchronized (counter) {
          counter.add(i);
        }
        total += counter.get();
      }
      return total;
    }
  }

  @Test
  void removesTheLocksOfBlocksAndMethods() throws Exception {
    SideBySide pair = SideBySide.of(Methods.class).behavesTheSame(10).allocatesAtMost(0.01, 1000);
    assertThat(pair.decisions())
        .filteredOn(each -> each.subject() == Decision.Subject.LOCK)
        .hasSize(4)
        .allMatch(each -> each.verdict() == Decision.Verdict.REMOVED);
  }

  public static class Plain implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        int[] lock = new int[1];
        synchronized (lock) {
          total += i + lock[0];
        }
      }
      return total;
    }
  }

  @Test
  void leavesNoMonitorInstructionWhereNoGuardNeedsOne() throws Exception {
    SideBySide pair = SideBySide.of(Plain.class).behavesTheSame(10).allocatesAtMost(0.01, 1000);
    assertThat(pair.rewriteOf("run").code().instructions)
        .noneMatch(insn -> insn.getOpcode() == Opcodes.MONITORENTER);
  }

  public static class Retake implements Program {
    static final class Node {
      Node inner;
      int value;

      @Override
      public String toString() {
        return value + (inner == null ? "" : " holds inner: " + Thread.holdsLock(inner));
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Node inner = new Node();
        Node outer = new Node();
        outer.inner = inner;
        synchronized (outer) {
          synchronized (inner) {
            outer.value = i;
            if (i == 1) {
              out.accept(outer);
              outer.notifyAll();
            }
          }
          total += outer.value;
        }
        if (i < 3) {
          out.accept(outer);
        }
      }
      return total;
    }
  }

  @Test
  void retakesLocksInOrderWhereTheObjectEscapes() throws Exception {
    SideBySide.of(Retake.class).behavesTheSame(5).allocatesAtMost(0.01, 1000).survivesSwitchOff(5);
  }

  public static class RetakeOne implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Object lock = new Object();
        try {
          synchronized (lock) {
            if (i == 1 || i == 2) {
              out.accept(lock);
            }
            total += 100 / (i - 2);
          }
        } catch (ArithmeticException e) {
          out.accept(lock);
        }
      }
      return total;
    }
  }

  @Test
  void releasesARetakenLockOnAnException() throws Exception {
    SideBySide.of(RetakeOne.class)
        .behavesTheSame(5)
        .allocatesAtMost(0.02, 10_000)
        .survivesSwitchOff(5);
  }

  public static class Reentrant implements Program {
    static final class Log {
      private int count;

      synchronized void add(int i, Consumer<Object> out) {
        count += size();
        if (i == 2) {
          out.accept(this);
        }
      }

      synchronized int size() {
        return count + 1;
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Log log = new Log();
      for (int i = 0; i < n; i++) {
        log.add(i, out);
      }
      return log.size();
    }
  }

  @Test
  void elidesReentrantLocksOfAnObjectThatMayHaveEscaped() throws Exception {
    SideBySide pair = SideBySide.of(Reentrant.class).behavesTheSame(2, 5).survivesSwitchOff(5);
    assertThat(pair.decisions())
        .anyMatch(
            each ->
                each.subject() == Decision.Subject.LOCK
                    && each.verdict() == Decision.Verdict.PARTIAL);
  }

  public static class UnderAnotherLock implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      for (int i = 0; i < n; i++) {
        Object lock = new Object();
        synchronized (lock) {
          synchronized (this) {
            if (i == 1) {
              out.accept(lock);
              out.accept(this);
            }
          }
        }
      }
      return 0;
    }
  }

  @Test
  void keepsALockThatCouldNotBeRetakenInOrder() throws Exception {
    assertThat(SideBySide.of(UnderAnotherLock.class).behavesTheSame(3).decisions())
        .isNotEmpty()
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  public static class JdkClasses implements Program {
    @Override
    @SuppressWarnings("JdkObsolete")
    public long run(int n, Consumer<Object> out) {
      java.util.Stack<String> stack = new java.util.Stack<>();
      for (int i = 0; i < n; i++) {
        stack.push("x");
      }
      out.accept(stack);
      return stack.pop().length();
    }
  }

  @Test
  void elidesLocksUntilAnObjectThatMustStayEscapes() throws Exception {
    assertThat(SideBySide.of(JdkClasses.class).behavesTheSame(30, 0).decisions())
        .anyMatch(
            each ->
                each.subject() == Decision.Subject.LOCK
                    && each.verdict() == Decision.Verdict.REMOVED);
  }
}
