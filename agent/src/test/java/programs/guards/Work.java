package programs.guards;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Methods that gain from inlining, and that look at the stack or throw from inlined code. */
final class Work {
  static Runnable observer = () -> {};
  static Object text = "text";

  private Work() {}

  private static final class Sum {
    private final long total;

    Sum(long total) {
      this.total = total;
    }

    Sum plus(int step, int stop) {
      return new Sum(total + checked(step, stop));
    }

    private int checked(int step, int stop) {
      if (step == stop) {
        observer.run();
      }
      return step;
    }

    Sum divided(int by) {
      return new Sum(total / by);
    }

    Sum cast(int step) {
      return new Sum(step == 3 ? (Long) text : total);
    }

    Sum asking() {
      Observers.printCaller();
      return new Sum(total + 1);
    }
  }

  private static final class Late {
    static {
      observer.run();
    }

    private final int value;

    Late(int value) {
      this.value = value;
    }
  }

  static long nested(int count, int stop) {
    Sum sum = new Sum(0);
    for (int i = 0; i < count; i++) {
      sum = sum.plus(i, stop);
    }
    return sum.total;
  }

  static int initialising(int count) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
      sum += new Late(i).value;
    }
    return sum;
  }

  static long dividing(int count) {
    Sum sum = new Sum(100);
    for (int i = count; i >= 0; i--) {
      sum = sum.divided(i);
    }
    return sum.total;
  }

  static long casting(int count) {
    Sum sum = new Sum(0);
    for (int i = 0; i < count; i++) {
      sum = sum.cast(i);
    }
    return sum.total;
  }

  static long asking(int count) {
    Sum sum = new Sum(0);
    for (int i = 0; i < count; i++) {
      sum = sum.asking();
    }
    return sum.total;
  }

  static int inTheJdk(int count) {
    int length = 0;
    for (int i = 0; i < count; i++) {
      length += Optional.of("text").map(Work::observed).orElse("").length();
    }
    return length;
  }

  private static String observed(String value) {
    observer.run();
    return value;
  }

  static int modifying(ArrayList<String> list) {
    int length = 0;
    for (String item : list) {
      length += item.length();
      list.addAll(List.of("more"));
    }
    return length;
  }
}
