package programs.locality;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Two unrelated pairs of a producer and a consumer, each pair with a buffer between them. */
public final class Pipelines {
  private static final int COUNT = 200;

  record Reading(int sensor, int value) {}

  record Word(String text) {}

  static final class Buffer<T> {
    private final List<T> items = new ArrayList<>();

    synchronized void put(T item) {
      items.add(item);
      notifyAll();
    }

    synchronized T take() {
      try {
        while (items.isEmpty()) {
          wait();
        }
      } catch (InterruptedException e) {
        throw new IllegalStateException(e);
      }
      return items.remove(0);
    }
  }

  static final class Noise {
    private int state = 1;

    int next() {
      state = state * 31 + 7;
      return state >>> 24;
    }
  }

  static final class Mean {
    private long sum;

    void add(int value) {
      sum += value;
    }
  }

  static final class Averager extends Thread {
    private final Buffer<Reading> in;
    private Map<Integer, Mean> means;
    long total;

    Averager(Buffer<Reading> in) {
      this.in = in;
    }

    @Override
    public void run() {
      means = new HashMap<>();
      for (int i = 0; i < COUNT; i++) {
        Reading reading = in.take();
        means.computeIfAbsent(reading.sensor(), sensor -> new Mean()).add(reading.value());
      }
      means.values().forEach(mean -> total += mean.sum);
    }
  }

  private static void measure(Buffer<Reading> out) {
    Noise noise = new Noise();
    for (int i = 0; i < COUNT; i++) {
      out.put(new Reading(i % 4, noise.next()));
    }
  }

  private static void write(Buffer<Word> out) {
    for (int i = 0; i < COUNT; i++) {
      out.put(new Word(new StringBuilder("w").append(i).toString()));
    }
  }

  private static void count(Buffer<Word> in) {
    int[] lengths = new int[8];
    for (int i = 0; i < COUNT; i++) {
      lengths[in.take().text().length()]++;
    }
  }

  public static void main(String[] arguments) throws InterruptedException {
    Buffer<Reading> readings = new Buffer<>();
    Buffer<Word> words = new Buffer<>();
    List<Thread> threads =
        List.of(
            new Thread(() -> measure(readings)),
            new Averager(readings),
            new Thread(() -> write(words)),
            new Thread(() -> count(words)));
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
