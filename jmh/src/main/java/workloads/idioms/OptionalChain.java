package workloads.idioms;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import workloads.Workload;

/** A chain of Optional steps, each of which is sometimes empty. */
public final class OptionalChain implements Workload {
  record Address(String city, int zip) {}

  record Customer(@Nullable Address address) {}

  private final Customer[] customers = new Customer[1000];

  public OptionalChain() {
    Traffic.run();
    for (int i = 0; i < customers.length; i++) {
      customers[i] =
          i % 7 == 0 ? null : new Customer(i % 5 == 0 ? null : new Address("c" + i, 10_000 + i));
    }
  }

  private static int zip(Customer customer, int minimum) {
    return Optional.ofNullable(customer)
        .map(Customer::address)
        .filter(a -> a.zip() >= minimum)
        .map(Address::zip)
        .orElse(-1);
  }

  @Override
  public long run() {
    long total = 0;
    for (Customer customer : customers) total += zip(customer, 10_200);
    return total;
  }
}
