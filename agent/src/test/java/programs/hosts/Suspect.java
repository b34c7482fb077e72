package programs.hosts;

/** Prints something that a rewrite may change: the byte-code index of one of its frames. */
public final class Suspect {
  private Suspect() {}

  public static void main(String[] arguments) {
    System.out.println(Work.total(20) + innocent(1) + " " + (arguments.length > 0 ? guilty(2) : 0));
  }

  static long guilty(int n) {
    return new Money(n).plus(new Money(1)).plus(new Money(n)).cents() + callersIndex();
  }

  static long innocent(int n) {
    return new Money(n).plus(new Money(2)).cents();
  }

  private static int callersIndex() {
    return StackWalker.getInstance()
        .walk(frames -> frames.skip(1).findFirst())
        .orElseThrow()
        .getByteCodeIndex();
  }
}
