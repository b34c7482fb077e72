package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Link;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Methods that cannot be inlined return fields, and nobody can tell. */
class VariantTest {
  private static SideBySide withVariant(Class<? extends Program> program) throws Exception {
    SideBySide both = SideBySide.of(program);
    assertThat(both.rewriteOf("run").links()).anyMatch(Link.Variant.class::isInstance);
    return both;
  }

  public static class Futile implements Program {
    record Depth(int value) {}

    static Depth descend(int n, Consumer<Object> out) {
      Depth depth = new Depth(n == 0 ? 0 : descend(n - 1, out).value + 1);
      out.accept(depth);
      return depth;
    }

    static int twice(int n, Consumer<Object> out) {
      return descend(n, out).value * 2;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      return descend(n, out).value + (long) twice(n, out);
    }
  }

  @Test
  void aFutileVariantIsCompiledForOnlyOneOfItsCallers() throws Exception {
    assertThat(SideBySide.passesOver(Futile.class))
        .filteredOn(title -> title.contains(Link.Variant.MARK))
        .extracting(title -> title.substring(0, title.indexOf('.')))
        .isNotEmpty()
        .satisfies(classes -> assertThat(Set.copyOf(classes)).hasSize(1));
  }

  public static class ArraysAndBoxes implements Program {
    static final int[] NONE = {0, 0, 9};

    static int[] range(int from, int to, Consumer<Object> out) {
      if (to - from <= 1) {
        return from == 5 ? NONE : new int[] {from, to};
      }
      int[] low = range(from, (from + to) / 2, out);
      int[] high = range((from + to) / 2, to, out);
      int[] both = {Math.min(low[0], high[0]), low[1] + high[1] + high.length};
      if (to == 3) {
        out.accept(both.length);
        out.accept(both == low);
      }
      return both;
    }

    static Long count(int n, Consumer<Object> out) {
      if (n <= 1) {
        return 100L + n;
      }
      Long half = count(n / 2, out);
      if (n == 3) {
        out.accept(half);
      }
      return half + count(n - n / 2, out);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      int[] all = range(0, n, out);
      return all[0] + 7L * all[1] + count(n, out);
    }
  }

  @Test
  void aRecursionReturnsArraysAndBoxes() throws Exception {
    withVariant(ArraysAndBoxes.class)
        .behavesTheSame(0, 1, 2, 3, 9, 100)
        .survivesSwitchOff(6)
        .allocatesAtMost(0.05, 2048);
  }

  public static class EveryKindOfField implements Program {
    record All(boolean z, byte b, char c, int i, long j, float f, double d, String s, int[] a) {}

    private static final int[][] ARRAYS = {{1}, {2, 3}};

    private static All all(int n, Consumer<Object> out) {
      if (n <= 0) {
        out.accept("leaf");
        return new All(true, (byte) -3, '\uffff', -7, -1L << 40, -0f, 0.1, null, ARRAYS[0]);
      }
      All left = all(n / 2, out);
      All right = all(n / 3, out);
      return new All(
          !left.z,
          (byte) (left.b * 7),
          (char) (right.c - n),
          left.i * 31 + right.i,
          left.j + right.j,
          left.f - n / 3f,
          left.d * right.d + 1,
          right.s == null ? "s" : null,
          ARRAYS[left.a.length % 2]);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      All all = all(n, out);
      return (all.z ? 1 : 0)
          + all.b
          + all.c
          + all.i
          + all.j
          + Float.floatToIntBits(all.f)
          + Double.doubleToLongBits(all.d)
          + (all.s == null ? 0 : 5)
          + all.a[0];
    }
  }

  @Test
  void aRecursionReturnsEveryKindOfField() throws Exception {
    withVariant(EveryKindOfField.class)
        .behavesTheSame(0, 1, 2, 9, 100)
        .survivesSwitchOff(2)
        .allocatesAtMost(0.05, 5000);
  }

  @Test
  void thePassCanBeTurnedOff() throws Exception {
    SideBySide both = SideBySide.of(EveryKindOfField.class, "variants").behavesTheSame(9);
    assertThat(both.rewriteOf("run").links()).noneMatch(Link.Variant.class::isInstance);
  }

  public static class Identities implements Program {
    static class Count {
      int value;
      Count link;

      Count(int value) {
        this.value = value;
      }

      @Override
      public String toString() {
        return getClass().getSimpleName() + value;
      }
    }

    static final class Other extends Count {
      Other() {
        super(-1);
      }
    }

    private final Count shared = new Count(0);
    private Count leaked = shared;

    private Count count(int n, Consumer<Object> out) {
      if (n <= 0) {
        return new Count(1);
      }
      Count below = count(n - 1, out);
      Count own = new Count(n);
      if (below != null) {
        below.value += 100;
        own.value += below.value + (below == leaked ? 1000 : 0) + (below == below.link ? 7 : 0);
        own.value += below instanceof Other ? 3 : below == shared ? 5 : 0;
        own.value += below.link != null && below.link.link == below ? 11 : 0;
      }
      out.accept(leaked);
      switch (n % 9) {
        case 1 -> leaked = own;
        case 2 -> own = shared;
        case 3 -> own = null;
        case 4 -> own = new Other();
        case 5 -> own.link = own;
        case 6 -> {
          own.link = new Count(0);
          own.link.link = own;
        }
        case 7 -> own = below;
        default -> {}
      }
      return own;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Count count = count(n, out);
      return count == null ? -1 : count.value + shared.value + leaked.value;
    }
  }

  @Test
  void resultsThatAreSharedCyclicOrOfAnotherClassKeepTheirIdentity() throws Exception {
    withVariant(Identities.class)
        .behavesTheSame(0, 1, 2, 3, 4, 5, 6, 7, 8, 30)
        .survivesSwitchOff(3);
  }

  public static class Failures implements Program {
    record Sum(long value) {
      Sum {
        if (value > 50) {
          throw new IllegalStateException("too much: " + value);
        }
      }
    }

    private synchronized Sum sum(int n, Consumer<Object> out) {
      out.accept(Thread.holdsLock(this));
      if (n == 0) {
        out.accept(new Throwable("here"));
        return new Sum(0);
      }
      try {
        return new Sum(sum(n - 1, out).value() + n);
      } catch (IllegalStateException e) {
        out.accept(e);
        return new Sum(10 / (n - 16));
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      return sum(n, out).value() + (Thread.holdsLock(this) ? 1000 : 0);
    }
  }

  @Test
  void tracesHandlersAndLocksAreTheOriginalOnes() throws Exception {
    withVariant(Failures.class).behavesTheSame(0, 3, 10, 12, 14, 20).survivesSwitchOff(3);
  }

  public static class Trees implements Program {
    record Extent(int depth, int leaves) {}

    sealed interface Tree {
      Extent extent();
    }

    record Leaf() implements Tree {
      @Override
      public Extent extent() {
        return new Extent(0, 1);
      }
    }

    record Fork(Tree left, Tree right) implements Tree {
      @Override
      public Extent extent() {
        Extent a = left.extent();
        Extent b = right.extent();
        return new Extent(1 + Math.max(a.depth(), b.depth()), a.leaves() + b.leaves());
      }
    }

    private final Tree tree = grow(11);
    private final Tree broken =
        new Fork(new Fork(new Fork(new Fork(new Fork(tree, null), tree), tree), tree), tree);

    private static Tree grow(int depth) {
      return depth <= 0 ? new Leaf() : new Fork(grow(depth - 1), grow(depth - 2));
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Extent extent = (n < 0 ? broken : tree).extent();
      return extent.depth() * 1000L + extent.leaves();
    }
  }

  @Test
  void aVirtualRecursionHasAVariantToo() throws Exception {
    SideBySide.of(Trees.class).behavesTheSame(1, -1).allocatesAtMost(0.05, 1);
  }

  public static class Large implements Program {
    record Hash(int value, int seed) {}

    private static Hash hash(int seed) {
      int h = seed;
      h =
          (h * 31 + (h >>> 1) + seed)
              ^ (h << 3)
              ^ (h * seed + 0) * (seed ^ h) + (h & seed) - (h | 5);
      h =
          (h * 31 + (h >>> 2) + seed)
              ^ (h << 3)
              ^ (h * seed + 1) * (seed ^ h) + (h & seed) - (h | 6);
      h =
          (h * 31 + (h >>> 3) + seed)
              ^ (h << 3)
              ^ (h * seed + 2) * (seed ^ h) + (h & seed) - (h | 7);
      h =
          (h * 31 + (h >>> 4) + seed)
              ^ (h << 3)
              ^ (h * seed + 3) * (seed ^ h) + (h & seed) - (h | 8);
      h =
          (h * 31 + (h >>> 5) + seed)
              ^ (h << 3)
              ^ (h * seed + 4) * (seed ^ h) + (h & seed) - (h | 9);
      h =
          (h * 31 + (h >>> 6) + seed)
              ^ (h << 3)
              ^ (h * seed + 5) * (seed ^ h) + (h & seed) - (h | 10);
      h =
          (h * 31 + (h >>> 7) + seed)
              ^ (h << 3)
              ^ (h * seed + 6) * (seed ^ h) + (h & seed) - (h | 11);
      h =
          (h * 31 + (h >>> 8) + seed)
              ^ (h << 3)
              ^ (h * seed + 7) * (seed ^ h) + (h & seed) - (h | 12);
      h =
          (h * 31 + (h >>> 9) + seed)
              ^ (h << 3)
              ^ (h * seed + 8) * (seed ^ h) + (h & seed) - (h | 13);
      h =
          (h * 31 + (h >>> 10) + seed)
              ^ (h << 3)
              ^ (h * seed + 9) * (seed ^ h) + (h & seed) - (h | 14);
      h =
          (h * 31 + (h >>> 11) + seed)
              ^ (h << 3)
              ^ (h * seed + 10) * (seed ^ h) + (h & seed) - (h | 15);
      h =
          (h * 31 + (h >>> 12) + seed)
              ^ (h << 3)
              ^ (h * seed + 11) * (seed ^ h) + (h & seed) - (h | 16);
      h =
          (h * 31 + (h >>> 13) + seed)
              ^ (h << 3)
              ^ (h * seed + 12) * (seed ^ h) + (h & seed) - (h | 17);
      h =
          (h * 31 + (h >>> 1) + seed)
              ^ (h << 3)
              ^ (h * seed + 13) * (seed ^ h) + (h & seed) - (h | 18);
      h =
          (h * 31 + (h >>> 2) + seed)
              ^ (h << 3)
              ^ (h * seed + 14) * (seed ^ h) + (h & seed) - (h | 19);
      h =
          (h * 31 + (h >>> 3) + seed)
              ^ (h << 3)
              ^ (h * seed + 15) * (seed ^ h) + (h & seed) - (h | 20);
      h =
          (h * 31 + (h >>> 4) + seed)
              ^ (h << 3)
              ^ (h * seed + 16) * (seed ^ h) + (h & seed) - (h | 21);
      h =
          (h * 31 + (h >>> 5) + seed)
              ^ (h << 3)
              ^ (h * seed + 17) * (seed ^ h) + (h & seed) - (h | 22);
      h =
          (h * 31 + (h >>> 6) + seed)
              ^ (h << 3)
              ^ (h * seed + 18) * (seed ^ h) + (h & seed) - (h | 23);
      h =
          (h * 31 + (h >>> 7) + seed)
              ^ (h << 3)
              ^ (h * seed + 19) * (seed ^ h) + (h & seed) - (h | 24);
      h =
          (h * 31 + (h >>> 8) + seed)
              ^ (h << 3)
              ^ (h * seed + 20) * (seed ^ h) + (h & seed) - (h | 25);
      h =
          (h * 31 + (h >>> 9) + seed)
              ^ (h << 3)
              ^ (h * seed + 21) * (seed ^ h) + (h & seed) - (h | 26);
      return new Hash(h, seed);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Hash hash = hash(i);
        sum += hash.value() - hash.seed();
      }
      return sum;
    }
  }

  @Test
  void aLargeCalleeInALoopReturnsFields() throws Exception {
    withVariant(Large.class).behavesTheSame(0, 1, 50).allocatesAtMost(0.05, 1000);
  }

  public static class Descent implements Program {
    static final class Path {
      final long weight;
      final String last;
      byte turns;

      Path(long weight, String last) {
        this.weight = weight;
        this.last = last;
      }
    }

    private static long walk(Path path, int n, Consumer<Object> out) {
      if (path == null) {
        return -1;
      }
      path.turns += (byte) n;
      if (n <= 1) {
        if (path.weight % 1000 == 7) {
          out.accept(path.last);
          out.accept(path);
          out.accept(path);
        }
        return path.weight + path.turns + path.last.length();
      }
      return walk(new Path(path.weight * 3 + 1, "left"), n / 2, out)
          + walk(n == 5 ? null : new Path(path.weight + path.turns, "right"), n - n / 2, out);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      out.accept("start");
      return walk(new Path(n == 2 ? 2 : 1, "root"), n, out);
    }
  }

  @Test
  void aRecursionTakesItsArgumentAsFields() throws Exception {
    withVariant(Descent.class)
        .behavesTheSame(0, 2, 5, 9, 100)
        .survivesSwitchOff(2)
        .allocatesAtMost(0.05, 2000);
  }

  public static class UsedAgain implements Program {
    static final class Counter {
      int count;
    }

    record Box(Counter counter) {}

    private static void count(Counter one, Counter other, int n) {
      one.count += one == other ? 100 : 1;
      other.count += 2;
      if (n > 0) {
        count(one, new Counter(), n - 1);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Counter read = new Counter();
      count(read, new Counter(), n);
      Counter twice = new Counter();
      count(twice, twice, n);
      Box box = new Box(new Counter());
      count(box.counter(), new Counter(), n);
      Counter looped = new Counter();
      Counter caught = new Counter();
      for (int i = 0; i < 3; i++) {
        count(new Counter(), looped, n);
      }
      try {
        count(caught, null, n);
      } catch (NullPointerException e) {
        out.accept(caught.count);
      }
      out.accept(read.count + " " + twice.count + " " + box.counter().count);
      return looped.count;
    }
  }

  @Test
  void anArgumentThatIsUsedAgainStaysOneObject() throws Exception {
    SideBySide both = withVariant(UsedAgain.class).behavesTheSame(0, 1, 4).survivesSwitchOff(2);
    assertThat(both.decisions())
        .anyMatch(each -> each.reason().endsWith("used again afterwards"))
        .noneMatch(each -> each.reason().contains(Link.Variant.MARK));
  }

  public static class BothWays implements Program {
    record Span(int from, int to) {
      Sum total() {
        if (to - from <= 1) {
          return new Sum(from, 1);
        }
        int middle = (from + to) >>> 1;
        Sum left = new Span(from, middle).total();
        Sum right = new Span(middle, to).total();
        return new Sum(left.value() + right.value(), left.count() + right.count());
      }
    }

    record Sum(long value, int count) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      Sum sum = new Span(0, n).total();
      return sum.value() * 31 + sum.count();
    }
  }

  @Test
  void aReceiverGoesInAsFieldsAndTheResultComesBackSo() throws Exception {
    withVariant(BothWays.class).behavesTheSame(0, 1, 2, 77).allocatesAtMost(0.05, 2000);
  }
}
