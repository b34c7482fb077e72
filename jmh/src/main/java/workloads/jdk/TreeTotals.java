package workloads.jdk;

import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import workloads.Workload;

/** Streams over a tree, with a comparator and a collector made on the way. */
public final class TreeTotals implements Workload {
  private final Map<String, Integer> stock =
      new TreeMap<>(Map.of("a", 100, "bb", 2000, "ccc", 300));

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      total += stock.values().stream().collect(Collectors.summingLong(count -> count));
      total +=
          stock.keySet().stream()
              .max(Comparator.comparing(String::hashCode))
              .orElseThrow()
              .length();
    }
    return total;
  }
}
