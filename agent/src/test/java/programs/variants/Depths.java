package programs.variants;

import com.sun.management.ThreadMXBean;
import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.Instrumentation;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Looks at the stack from the bottom of a recursion, and then redefines the recursive method from
 * there. It is its own second agent. The last line holds the bytes that a large recursion
 * allocates.
 */
public final class Depths {
  private static final int WEIGHT = 1_000_001;
  private static Instrumentation instrumentation;

  private Depths() {}

  record Total(long sum, int leaves) {}

  static final class Walk {
    private Walk() {}

    static Total total(int depth, Runnable atLeaf) {
      if (depth == 0) {
        atLeaf.run();
        return new Total(WEIGHT, 1);
      }
      Total left = total(depth - 1, atLeaf);
      Total right = total(depth - 1, atLeaf);
      return new Total(left.sum() * 3 + right.sum() + WEIGHT, left.leaves() + right.leaves());
    }
  }

  public static void premain(String option, Instrumentation given) {
    instrumentation = given;
  }

  private static long sum(int depth, Runnable atLeaf) {
    return Walk.total(depth, atLeaf).sum();
  }

  private static void look() {
    StackWalker walker = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
    System.out.println(Arrays.toString(new Throwable().getStackTrace()));
    System.out.println(Arrays.toString(Thread.currentThread().getStackTrace()));
    System.out.println(walker.getCallerClass());
    walker.forEach(
        frame ->
            System.out.println(frame + " " + frame.getDeclaringClass() + frame.getDescriptor()));
  }

  private static void redefine() {
    try (InputStream in = Depths.class.getResourceAsStream("Depths$Walk.class")) {
      ByteBuffer bytes = ByteBuffer.wrap(in.readAllBytes());
      for (int i = 0; i + Long.BYTES <= bytes.limit(); i++) {
        if (bytes.getLong(i) == WEIGHT) {
          bytes.putLong(i, 7);
        }
      }
      instrumentation.redefineClasses(new ClassDefinition(Walk.class, bytes.array()));
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  public static void main(String[] arguments) {
    Runnable nothing = () -> {};
    List<CompletableFuture<Long>> racing =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> sum(14, nothing), task -> new Thread(task).start()))
            .limit(4)
            .toList();
    racing.forEach(result -> System.out.println(result.join()));
    System.out.println(sum(4, Depths::look));

    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long bytes = Long.MAX_VALUE;
    for (int i = 0; i < 3; i++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      sum(12, nothing);
      bytes = Math.min(bytes, threads.getCurrentThreadAllocatedBytes() - before);
    }

    int[] leaves = {0};
    Runnable redefining =
        () -> {
          if (++leaves[0] == 11) {
            redefine();
          }
        };
    System.out.println(sum(6, redefining) + " " + sum(6, nothing));
    System.out.println(bytes);
  }
}
