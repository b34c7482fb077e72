package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Receivers in the JDK's collections, found without a profile as in the eager mode. */
class InferredReceiversTest {
  public static class BoxedKey implements Program {
    private final Map<Long, String> accounts = new HashMap<>();

    public BoxedKey() {
      for (long id = 0; id < 1000; id += 2) {
        accounts.put(id * 7919, "account " + id);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (long id = 0; id < n; id++) {
        total += accounts.getOrDefault(id * 7919, "").length();
      }
      return total;
    }
  }

  public static class CapturingLambda implements Program {
    private final Map<String, List<String>> groups = new HashMap<>();
    private final String[] names = {"a", "bb", "ccc"};

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        String name = names[i % names.length];
        List<String> group =
            groups.computeIfAbsent(name, key -> new ArrayList<>(List.of(key, name + "!")));
        int[] letters = {0};
        group.forEach(member -> letters[0] += member.length());
        total += letters[0];
      }
      return total;
    }
  }

  public static class MixedIterators implements Program {
    private final List<List<String>> tags = new ArrayList<>();

    public MixedIterators() {
      String[] words = {"a", "bb", "ccc"};
      tags.add(new ArrayList<>(Arrays.asList(words)));
      tags.add(Arrays.asList(words));
      tags.add(List.of(words));
      tags.add(Collections.unmodifiableList(new ArrayList<>(Arrays.asList(words))));
    }

    private static int letters(List<String> words) {
      int count = 0;
      for (String word : words) {
        count += word.length();
      }
      return count;
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += letters(tags.get(i % tags.size()));
      }
      return total;
    }
  }

  /** The field is not final, and a factory fills it. */
  public static class FromAFactory implements Program {
    private Map<Long, String> names = create();

    private static <K, V> Map<K, V> create() {
      return new HashMap<>();
    }

    @Override
    public long run(int n, Consumer<Object> out) throws ReflectiveOperationException {
      if (n == 7) {
        Intruder.replace(this);
      }
      long total = 0;
      for (long id = 0; id < n; id++) {
        total += names.getOrDefault(id * 7919, "?").length();
      }
      return total;
    }
  }

  static final class Intruder {
    static void replace(Object holder) throws ReflectiveOperationException {
      java.lang.reflect.Field field = holder.getClass().getDeclaredField("names");
      field.setAccessible(true);
      field.set(holder, new TreeMap<>(Map.of(7919L, "found")));
    }
  }

  @ParameterizedTest
  @ValueSource(
      classes = {BoxedKey.class, CapturingLambda.class, MixedIterators.class, FromAFactory.class})
  void losesItsBytesWithoutAProfile(Class<? extends Program> program) throws Exception {
    SideBySide.of(program).behavesTheSame(0, 9).allocatesAtMost(0.05, 2000);
  }

  @ParameterizedTest
  @ValueSource(classes = {MixedIterators.class, FromAFactory.class})
  void nothingElseFindsTheseReceivers(Class<? extends Program> program) throws Exception {
    assertThat(SideBySide.of(program, "inference").decisions())
        .noneMatch(
            each ->
                each.verdict() != Decision.Verdict.KEPT
                    && each.type().matches("java.lang.Long|.*Itr"));
  }

  @Test
  void aReceiverThatWasNotInferredRunsItsOwnCode() throws Exception {
    SideBySide.of(FromAFactory.class).behavesTheSame(3, 7, 3);
  }
}
