package programs.explain;

/** Each line that ends in a comment has the verdict that the comment names. */
public final class Shop {
  static Object kept;

  record Price(long cents) {
    Price plus(Price other) {
      return new Price(cents + other.cents);
    }
  }

  static long local(long cents) {
    Price price = new Price(cents); // removed
    return price.cents();
  }

  static long total(int count) {
    Price sum = new Price(0); // removed
    for (int i = 0; i < count; i++) {
      sum = sum.plus(new Price(i)); // removed
    }
    return sum.cents();
  }

  static long rare(long cents) {
    Price price = new Price(cents); // partial
    if (cents == 42) {
      kept = price;
    }
    return price.cents();
  }

  static void leak(long cents) {
    Price price = new Price(cents); // kept
    pass(price);
  }

  static void pass(Object object) {
    store(object);
  }

  static void store(Object object) {
    kept = object;
  }

  static int buffer(int size) {
    int[] cells = new int[size]; // kept
    return cells.length;
  }

  static int locked(int value) {
    Object lock = new Object(); // removed
    synchronized (lock) { // removed
      return value + 1;
    }
  }

  synchronized int shared() {
    return 1; // kept
  }

  static int held(int size) {
    int[] row = new int[size]; // kept
    int[][] rows = new int[size][]; // kept
    rows[0] = row;
    return rows[size - 1].length;
  }

  static int indirect(int size) {
    return buffer(size) + 1;
  }

  static long checked(long cents) {
    if (cents < 0) {
      throw new IllegalArgumentException("negative"); // kept
    }
    return local(cents);
  }

  public static void main(String[] arguments) {
    leak(1);
    System.out.println(
        local(1)
            + total(9)
            + rare(42)
            + indirect(3)
            + locked(1)
            + checked(2)
            + new Shop().shared());
  }
}
