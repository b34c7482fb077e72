package dev.escapade.analysis.types;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.List;
import java.util.function.UnaryOperator;

/** One constraint on the variables of a {@link Template}. Their order does not matter. */
public sealed interface Statement {
  record New(int to, Site site) implements Statement {}

  record Move(int to, int from) implements Statement {}

  record Load(int to, int base, Slot slot) implements Statement {}

  record Store(int base, Slot slot, int from, Position position) implements Statement {}

  record LoadStatic(int to, Slot slot) implements Statement {}

  record StoreStatic(Slot slot, int from) implements Statement {}

  record Initialize(ClassInfo type) implements Statement {}

  /** Reads, writes or locks an object of the class {@code owner}. */
  record Touch(int base, String owner, double frequency) implements Statement {}

  /** Marks the stand-in of a constant that all threads have, which matters only for its lock. */
  record Global(int object) implements Statement {}

  /** Gives objects to code that is not analysed. */
  record Leak(int from, Cause cause) implements Statement {}

  /**
   * A call.
   *
   * @param owner the class that the receiver is known to be of
   * @param virtual whether the receiver's class selects the method
   * @param arguments a variable for each, the receiver first
   */
  record Invoke(
      Moment moment,
      ClassInfo owner,
      MethodInfo method,
      boolean virtual,
      List<Integer> arguments,
      int result)
      implements Statement {}

  /** Starts the threads that {@code run} has as receivers. */
  record Start(Invoke run) implements Statement {}

  /** Has a call made on threads that the JDK manages. */
  record HandOff(Activity.Kind kind, Invoke task) implements Statement {}

  /**
   * Reaches members by name.
   *
   * @param reach picks, from all methods, those that unknown code may call from then on
   */
  record Reflect(Loss loss, UnaryOperator<List<MethodInfo>> reach) implements Statement {}

  /** Only reports that something could not be analysed. */
  record Lose(Loss loss) implements Statement {}
}
