package programs.controller;

/** Allocates in a frame that never returns, until there is input. */
public final class Endless {
  private Endless() {}

  private static int step(int value) {
    return Scale.weigh(new Cell(value));
  }

  public static void main(String[] args) throws Exception {
    long total = 0;
    while (System.in.available() == 0) {
      for (int i = 0; i < 10_000; i++) {
        total += step(i);
      }
    }
    System.out.println(total > 0);
  }
}
