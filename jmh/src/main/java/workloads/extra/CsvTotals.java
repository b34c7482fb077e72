package workloads.extra;

import java.io.IOException;
import java.math.BigDecimal;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import workloads.Workload;

/** Commons CSV: read an order book by column name, and total it. */
public final class CsvTotals implements Workload {
  private final CSVFormat format = CSVFormat.DEFAULT.builder().setHeader().get();
  private final String text;

  public CsvTotals() {
    StringBuilder rows = new StringBuilder("id,item,count,price\n");
    for (int i = 0; i < 300; i++) {
      rows.append(i + ",\"bolt, size " + (i % 9) + "\"," + (i % 17) + "," + (i % 50) + ".25\n");
    }
    text = rows.toString();
  }

  @Override
  public long run() throws IOException {
    BigDecimal total = BigDecimal.ZERO;
    try (CSVParser rows = CSVParser.parse(text, format)) {
      for (CSVRecord row : rows) {
        BigDecimal count = BigDecimal.valueOf(Long.parseLong(row.get("count")));
        total = total.add(new BigDecimal(row.get("price")).multiply(count));
      }
    }
    return total.movePointRight(2).longValueExact();
  }
}
