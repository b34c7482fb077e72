package workloads.jdk;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import workloads.Workload;

/** An atomic that only serves a lambda as a variable. */
public final class AtomicSum implements Workload {
  private final List<Integer> numbers = List.of(1, 2, 3, 4);
  private final List<Collection<Integer>> sources =
      List.of(numbers, new ArrayList<>(numbers), new HashSet<>(numbers));

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      AtomicLong sum = new AtomicLong();
      sources.get(i % 3).forEach(sum::addAndGet);
      total += sum.get();
    }
    return total;
  }
}
