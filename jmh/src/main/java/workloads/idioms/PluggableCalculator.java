package workloads.idioms;

import workloads.Workload;

/** Temporary arguments and results cross an interface with three implementations. */
public final class PluggableCalculator implements Workload {
  static final class Value {
    private final long amount;

    Value(long amount) {
      this.amount = amount;
    }

    long amount() {
      return amount;
    }
  }

  interface Calculator {
    Value combine(Value a, Value b);
  }

  static final class Sum implements Calculator {
    @Override
    public Value combine(Value a, Value b) {
      return new Value(a.amount() + b.amount());
    }
  }

  static final class Product implements Calculator {
    @Override
    public Value combine(Value a, Value b) {
      return new Value(a.amount() * b.amount());
    }
  }

  static final class Distance implements Calculator {
    @Override
    public Value combine(Value a, Value b) {
      return new Value(Math.abs(a.amount() - b.amount()));
    }
  }

  private final Calculator[] calculators = {new Sum(), new Product(), new Distance()};

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) {
      total += calculators[i % 3].combine(new Value(i), new Value(total & 255)).amount();
    }
    return total;
  }
}
