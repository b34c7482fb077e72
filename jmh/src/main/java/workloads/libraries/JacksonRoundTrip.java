package workloads.libraries;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.*;
import workloads.Workload;

/** Jackson: write and read small messages. */
public final class JacksonRoundTrip implements Workload {
  public record Line(String sku, int count, double price) {}

  public record Order(long id, String customer, List<Line> lines, Map<String, String> notes) {}

  private final ObjectMapper mapper = new ObjectMapper();
  private final List<Order> orders = new ArrayList<>();

  public JacksonRoundTrip() {
    for (int i = 0; i < 50; i++) {
      orders.add(
          new Order(
              i,
              "customer " + i,
              List.of(new Line("A" + i, i, i * 1.5), new Line("B", 2, 9.99)),
              Map.of("gift", "no")));
    }
  }

  @Override
  public long run() throws Exception {
    long total = 0;
    for (Order order : orders)
      total +=
          mapper.readValue(mapper.writeValueAsBytes(order), Order.class).lines().get(0).count();
    return total;
  }
}
