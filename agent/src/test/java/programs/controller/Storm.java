package programs.controller;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.LongSupplier;

/**
 * Sixteen threads load classes and four run optimised code, while a callee is redefined again and
 * again. A result must never come from code older than the last finished redefinition.
 */
public final class Storm {
  private static final int BASE = 1_000_001;
  private static volatile int finished = BASE;
  private static volatile int started = BASE;
  private static volatile boolean over;

  private Storm() {}

  /** The argument is the number of redefinitions. */
  public static void main(String[] args) throws Exception {
    System.out.println("optimised " + Meter.awaitNoAllocation(new Summing()));
    ExecutorService threads =
        Executors.newFixedThreadPool(
            20,
            task -> {
              Thread thread = new Thread(task);
              thread.setDaemon(true);
              return thread;
            });
    List<Future<Integer>> results = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      int kind = i;
      results.add(threads.submit(repeatedly(() -> source(kind))));
    }
    for (int i = 0; i < Integer.parseInt(args[0]); i++) {
      Thread.sleep(200);
      started = finished + 1;
      OtherAgent.redefine(started);
      finished = started;
    }
    over = true;
    for (Future<Integer> result : results) {
      if (result.get() == 0) {
        throw new AssertionError("a thread did nothing");
      }
    }
    threads.shutdown();
    System.out.println("right");
  }

  private static LongSupplier source(int kind) throws Exception {
    if (kind >= 16) {
      return new Summing();
    }
    Copies loader =
        kind % 2 == 0 ? new Copies("Summing") : new Copies("Summing", "RunningFrame$Keeper");
    loader.make("RunningFrame$Keeper");
    return (LongSupplier) loader.make("Summing");
  }

  private static Callable<Integer> repeatedly(Callable<LongSupplier> source) {
    return () -> {
      int calls = 0;
      do {
        LongSupplier work = source.call();
        for (int i = 0; i < 20; i++, calls++) {
          long least = finished * 1_000L;
          long constants = work.getAsLong() - 499_500;
          if (constants < least || constants > started * 1_000L) {
            throw new AssertionError(constants + " comes from code older than " + least);
          }
        }
        Thread.sleep(5);
      } while (!over);
      return calls;
    };
  }
}
