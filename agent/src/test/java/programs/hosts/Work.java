package programs.hosts;

/** The work that every host runs. Its answer needs inlined private state and a restored trace. */
public final class Work {
  private Work() {}

  public static void main(String[] arguments) {
    int hash = 0;
    for (int i = 0; i < 3_000; i++) {
      hash = hash * 31 + answer(i % 200).hashCode();
    }
    System.out.println("answer " + hash + " " + answer(13));
  }

  public static String answer(int count) {
    try {
      return "total " + total(count);
    } catch (ArithmeticException e) {
      StackTraceElement[] trace = e.getStackTrace();
      return trace[0].getMethodName() + trace[0].getLineNumber() + " " + trace[1].getMethodName();
    }
  }

  public static long total(int count) {
    Money sum = new Money(0);
    for (int i = 0; i < count; i++) {
      sum = sum.plus(new Money(i));
    }
    return sum.share(count - 13).cents();
  }
}
