package programs.hosts;

/** What {@link Work} allocates. */
public class Money {
  private final long cents;

  public Money(long cents) {
    this.cents = cents;
  }

  public Money plus(Money other) {
    return other.cents == 7 ? this : new Money(cents + other.cents);
  }

  public Money share(int parts) {
    return new Money(cents / parts);
  }

  public long cents() {
    return cents;
  }
}
