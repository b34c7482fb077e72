package workloads.idioms;

import java.util.Objects;
import workloads.Workload;

/** The hashCode that IDEs generate: a varargs array full of boxes. */
public final class VarargsHash implements Workload {
  static final class Trade {
    private final String symbol;
    private final long id;
    private final double price;

    Trade(String symbol, long id, double price) {
      this.symbol = symbol;
      this.id = id;
      this.price = price;
    }

    @Override
    public int hashCode() {
      return Objects.hash(symbol, id, price);
    }

    @Override
    public boolean equals(Object o) {
      return o instanceof Trade t && id == t.id && price == t.price && symbol.equals(t.symbol);
    }
  }

  private final Trade[] trades = new Trade[1000];

  public VarargsHash() {
    Traffic.run();
    for (int i = 0; i < trades.length; i++)
      trades[i] = new Trade("S" + i % 20, 1000L + i, i * 0.25);
  }

  @Override
  public long run() {
    long total = 0;
    for (Trade trade : trades) total += trade.hashCode();
    return total;
  }
}
