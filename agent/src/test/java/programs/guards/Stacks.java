package programs.guards;

import java.util.ArrayList;
import java.util.List;

/** Prints stacks and exceptions from inlined code. */
public final class Stacks {
  public static void main(String[] args) {
    Work.observer = Observers::printAll;
    Work.nested(5, 3);
    Work.initialising(5);
    Work.inTheJdk(1);
    Work.asking(2);
    List<Runnable> failing =
        List.of(
            () -> Work.dividing(3),
            () -> Work.casting(5),
            () -> Work.modifying(new ArrayList<>(List.of("a", "b"))));
    for (Runnable work : failing) {
      try {
        work.run();
      } catch (RuntimeException e) {
        e.printStackTrace(System.out);
      }
    }
  }
}
