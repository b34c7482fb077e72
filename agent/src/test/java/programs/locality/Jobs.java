package programs.locality;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;

/** A pool, a work queue and a parallel stream. */
public final class Jobs {
  static final class Histogram {
    private final int[] counts = new int[8];

    synchronized void record(int value) {
      counts[value & 7]++;
    }
  }

  static final class Digits {
    private int rest;

    Digits(int number) {
      rest = number;
    }

    int next() {
      int digit = rest % 10;
      rest /= 10;
      return digit;
    }
  }

  static final class Letter {
    private int stamps;

    void stamp() {
      stamps++;
    }
  }

  record Sum(int value) {}

  record Job(int number, Histogram histogram) implements Callable<Sum> {
    @Override
    public Sum call() {
      Digits digits = new Digits(number);
      int sum = 0;
      for (int i = 0; i < 9; i++) {
        sum += digits.next();
        histogram.record(sum);
      }
      return new Sum(sum);
    }
  }

  private static void deliver(BlockingQueue<Letter> letters) {
    for (Letter letter = letters.poll(); letter != null; letter = letters.poll()) {
      for (int i = 0; i < 10; i++) {
        letter.stamp();
      }
    }
  }

  public static void main(String[] arguments) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(3);
    Histogram digits = new Histogram();
    List<Future<Sum>> sums = new ArrayList<>();
    BlockingQueue<Letter> letters = new LinkedBlockingQueue<>();
    for (int i = 0; i < 30; i++) {
      sums.add(pool.submit(new Job(i * 7919, digits)));
      letters.add(new Letter());
    }
    pool.submit(() -> deliver(letters)).get();
    for (Future<Sum> sum : sums) {
      digits.record(sum.get().value());
    }
    pool.shutdown();
    Histogram squares = new Histogram();
    IntStream.range(0, 100).parallel().forEach(i -> squares.record(new Digits(i * i).next()));
  }
}
