package programs.hosts;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Does the work on virtual threads, which move between carriers. */
public final class Threads {
  private Threads() {}

  public static void main(String[] arguments) throws Exception {
    ExecutorService executor =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    List<Future<String>> answers = new ArrayList<>();
    for (int i = 0; i < 2_000; i++) {
      int count = i % 20;
      answers.add(executor.submit(() -> Work.answer(count) + sleepy(count)));
    }
    for (Future<String> answer : answers) {
      System.out.println(answer.get());
    }
  }

  private static long sleepy(int count) throws InterruptedException {
    Money money = new Money(count);
    synchronized (money) {
      Thread.sleep(1);
      return money.plus(money).cents();
    }
  }
}
