package workloads.jdk;

import java.math.BigDecimal;
import java.math.RoundingMode;
import workloads.Workload;

/** BigDecimal arithmetic that never overflows. */
public final class TaxedPrices implements Workload {
  private final BigDecimal rate = new BigDecimal("1.19");

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      total +=
          BigDecimal.valueOf(i * 31L, 2)
              .multiply(rate)
              .setScale(2, RoundingMode.HALF_UP)
              .add(BigDecimal.ONE)
              .compareTo(BigDecimal.TEN);
    }
    return total;
  }
}
