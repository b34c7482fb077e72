package programs.controller;

/** A callee that is inlined, and that {@link OtherAgent} changes. */
public final class Scale {
  private Scale() {}

  public static int weigh(Cell cell) {
    return cell.value + 1_000_001;
  }

  /** Gives this class a rewrite of its own. */
  public static long sum() {
    long total = 0;
    for (int i = 0; i < 1_000; i++) {
      total += weigh(new Cell(i));
    }
    return total;
  }
}
