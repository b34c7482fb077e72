package workloads.idioms;

import java.util.*;
import workloads.Workload;

/** A stream pipeline over a short list, where set-up is most of the cost. */
public final class ShortStream implements Workload {
  record Item(int cents, boolean taxed) {}

  private final List<List<Item>> baskets = new ArrayList<>();

  public ShortStream() {
    Traffic.run();
    for (int i = 0; i < 1000; i++) {
      List<Item> basket = new ArrayList<>();
      for (int j = 0; j <= i % 6; j++) basket.add(new Item(i + j, j % 2 == 0));
      baskets.add(basket);
    }
  }

  @Override
  public long run() {
    long total = 0;
    for (List<Item> basket : baskets)
      total += basket.stream().filter(Item::taxed).mapToInt(Item::cents).sum();
    return total;
  }
}
