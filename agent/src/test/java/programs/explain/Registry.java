package programs.explain;

import java.util.function.ToIntFunction;

/** Only the alias analysis can tell the class of what {@link #register} returns. */
public final class Registry {
  static Object last;

  static class First implements ToIntFunction<int[]> {
    @Override
    public int applyAsInt(int[] pair) {
      return pair[0];
    }
  }

  static ToIntFunction<int[]> register() {
    ToIntFunction<int[]> function = new First();
    last = function;
    return function;
  }

  static int apply(int value) {
    return register().applyAsInt(new int[] {value, 2});
  }

  public static void main(String[] arguments) {
    System.out.println(apply(7));
  }
}
