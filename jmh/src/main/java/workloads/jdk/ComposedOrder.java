package workloads.jdk;

import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import workloads.Workload;

/** Stored comparators that box their keys. */
public final class ComposedOrder implements Workload {
  record Item(int id, String name, long cents) {}

  private final List<Item> items =
      IntStream.range(0, 8)
          .mapToObj(i -> new Item(200 + i, "n" + i % 2, i % 3 * 1000L + 500))
          .toList();
  private final Comparator<Item> byPrice =
      Comparator.comparing(Item::cents).thenComparing(Item::id);
  private final Comparator<Item> byName =
      Comparator.comparing(Item::name).thenComparing(Item::id).reversed();

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      Item item = items.get(i & 7);
      total += byPrice.compare(item, items.get((i * 3) & 7)) < 0 ? 1 : 0;
      total += byName.compare(item, items.get((i * 5) & 7)) < 0 ? 2 : 0;
    }
    return total;
  }
}
