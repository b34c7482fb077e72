package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.Refusal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;

/**
 * The order in which the running JDK's record methods visit components, which is not specified and
 * shows when a component's own {@code equals} or {@code hashCode} has effects.
 */
final class RecordOrder {
  private static final List<Integer> FORWARDS = List.of(0, 1, 2);
  private static final List<Integer> BACKWARDS = List.of(2, 1, 0);
  private static final List<Integer> HASHED = new ArrayList<>();
  private static final List<Integer> COMPARED = new ArrayList<>();
  private static final boolean AS_MODELLED;

  private record Sample(Object a, Object b, Object c) {}

  private static final class Witness {
    private final int number;

    Witness(int number) {
      this.number = number;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      COMPARED.add(number);
      return other instanceof Witness;
    }

    @Override
    public int hashCode() {
      HASHED.add(number);
      return number + 1;
    }
  }

  static {
    Sample sample = sample();
    AS_MODELLED =
        sample.hashCode() == (31 + 2) * 31 + 3
            && sample.equals(sample())
            && (COMPARED.equals(FORWARDS) || COMPARED.equals(BACKWARDS));
  }

  private RecordOrder() {}

  private static Sample sample() {
    return new Sample(new Witness(0), new Witness(1), new Witness(2));
  }

  static List<Handle> forEquals(List<Handle> fields) {
    return arrange(COMPARED, fields);
  }

  static List<Handle> forHashCode(List<Handle> fields) {
    return arrange(HASHED, fields);
  }

  private static List<Handle> arrange(List<Integer> observed, List<Handle> fields) {
    if (!AS_MODELLED || !(observed.equals(FORWARDS) || observed.equals(BACKWARDS))) {
      throw new Refusal("works in a way that is not modelled on this JDK");
    }
    List<Handle> ordered = new ArrayList<>(fields);
    if (observed.equals(BACKWARDS)) {
      Collections.reverse(ordered);
    }
    return ordered;
  }
}
