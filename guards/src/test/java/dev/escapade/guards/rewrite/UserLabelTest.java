package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.text.TypeLabel;
import dev.escapade.reoptimizer.text.UserLabels;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.Type;

/** Strings replaced by stand-ins that a user has written. */
public class UserLabelTest {
  private static final String TEXT = "Ljava/lang/String;";
  private static final TypeLabel.Method LENGTH = method("length", "()I", false, false);
  private static final TypeLabel.Method CHAR_AT = method("charAt", "(I)C", false, false);
  private static final TypeLabel REPEATED =
      label(
          "Repeated",
          Type.getInternalName(Repeated.class),
          Set.of(),
          method("repeat", "(I)" + TEXT, true, true),
          LENGTH,
          CHAR_AT);
  private static final TypeLabel ROPE =
      label(
          "Rope",
          Type.getInternalName(Rope.class),
          Set.of("Repeated"),
          method("concat", "(" + TEXT + ")" + TEXT, true, true, 0),
          LENGTH);
  private static final TypeLabel INDEXED =
      label(
          "Indexed",
          Type.getInternalName(Indexed.class),
          Set.of(),
          method("indexOf", "(I)I", true, false));

  private final Set<String> problems = new LinkedHashSet<>();

  private static TypeLabel.Method method(
      String name, String descriptor, boolean gains, boolean produces, Integer... parameters) {
    return new TypeLabel.Method(name, name, descriptor, gains, produces, Set.of(parameters));
  }

  private static TypeLabel label(
      String name, String type, Set<String> compatible, TypeLabel.Method... methods) {
    return new TypeLabel(name + ".type", name, type, "of", "text", List.of(methods), compatible);
  }

  private SideBySide with(Class<? extends Program> program, TypeLabel... labels) throws Exception {
    return SideBySide.of(program, new UserLabels(List.of(labels), problems::add));
  }

  /** It fails in its own ways, which the program must never see. */
  public record Repeated(String unit, int count) {
    public static Repeated of(String text) {
      return text.equals("refused") ? null : new Repeated(text, 1);
    }

    public Repeated repeat(int times) {
      if (times < 0) {
        throw new IllegalStateException("not the JDK's exception");
      }
      return times == 1
          ? this
          : times == 0 || unit.isEmpty() ? null : new Repeated(unit, count * times);
    }

    public int length() {
      return unit.length() * count;
    }

    public char charAt(int index) {
      return unit.charAt(index < length() ? index % unit.length() : -1);
    }

    public String text() {
      return unit.repeat(count);
    }
  }

  public record Rope(Rope left, String right, int times, int length) {
    public static Rope of(String text) {
      return new Rope(null, text, 1, text.length());
    }

    public Rope concat(Rope other) {
      return other.length == 0 ? this : new Rope(this, other.text(), 1, length + other.length);
    }

    public Rope concat(Repeated other) {
      return other.length() == 0
          ? this
          : new Rope(this, other.unit(), other.count(), length + other.length());
    }

    public String text() {
      if (left == null) {
        return right;
      }
      char[] all = new char[length];
      for (Rope at = this; at != null; at = at.left) {
        for (int i = 1; i <= at.times; i++) {
          at.right.getChars(0, at.right.length(), all, at.length - i * at.right.length());
        }
      }
      return new String(all);
    }
  }

  public record Indexed(String text, int[] first) {
    static int made;

    public static Indexed of(String text) {
      made++;
      int[] first = new int[128];
      for (int c = 0; c < first.length; c++) {
        first[c] = text.indexOf(c);
      }
      return new Indexed(text, first);
    }

    public int indexOf(int c) {
      return first[c];
    }
  }

  public static class Padding implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        String line = i % 3 == 0 ? "-=".repeat(20 + i % 7) : "plain";
        total += line.length() + line.charAt(i % 5);
        if (i % 300 == 0) {
          out.accept(line);
        }
      }
      return total;
    }
  }

  @Test
  void aStandInIsItselfRemoved() throws Exception {
    with(Padding.class, REPEATED)
        .behavesTheSame(0, 1, 1000)
        .survivesSwitchOff(700)
        .allocatesAtMost(0.03, 10_000);
    assertThat(problems).isEmpty();
  }

  public static class Mixed implements Program {
    private static final String[] TEXTS = {"", "a", "xyz", "\u0100\ud83d\ude00", "refused", null};

    @Override
    public long run(int n, Consumer<Object> out) {
      Random random = new Random(n);
      String first = TEXTS[random.nextInt(TEXTS.length)];
      String second = TEXTS[random.nextInt(TEXTS.length)];
      out.accept(first);
      out.accept(second);
      repeats(first, second, random, out);
      return joins(first, second, random, out);
    }

    private static void repeats(String first, String second, Random random, Consumer<Object> out) {
      String older = second;
      String text = first;
      for (int i = 0; i < 3; i++) {
        try {
          String next = text.repeat(random.nextInt(5) - 1);
          older = random.nextBoolean() ? text : older;
          text = random.nextInt(4) == 0 ? second : next;
          out.accept(
              text == null ? "none" : text.charAt(random.nextInt(4) - 1) + "" + next.length());
        } catch (RuntimeException e) {
          out.accept(e);
        }
        if (random.nextInt(3) == 0) {
          out.accept(older);
        }
      }
      out.accept(text == older);
      out.accept(text);
    }

    private static int joins(String first, String second, Random random, Consumer<Object> out) {
      String repeated = first.repeat(random.nextInt(3));
      String joined = repeated.concat(second);
      String longer = joined.concat(second.repeat(random.nextInt(3)));
      String either = random.nextBoolean() ? repeated : longer;
      out.accept(either);
      out.accept(longer.concat(joined));
      out.accept(joined);
      out.accept(repeated);
      return either.length();
    }
  }

  @Test
  void resultsIdentitiesAndExceptionsAreTheJdks() throws Exception {
    int[] seeds = IntStream.range(0, 1000).map(i -> i * 7919).toArray();
    for (List<TypeLabel> labels : List.of(List.of(REPEATED), List.of(ROPE, REPEATED))) {
      SideBySide both = with(Mixed.class, labels.toArray(TypeLabel[]::new)).behavesTheSame(seeds);
      assertThat(both.decisions().stream().filter(each -> each.reason().contains("the label")))
          .extracting(each -> each.position().method().name())
          .contains("repeats")
          .filteredOn("joins"::equals)
          .hasSizeGreaterThanOrEqualTo(labels.size() == 1 ? 0 : 4);
    }
  }

  public static class Joining implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String text = "";
      for (int i = 0; i < n; i++) {
        text = text.concat("ab".repeat(200));
      }
      out.accept(text);
      return text.length();
    }
  }

  @Test
  void aStandInThatStaysOnTheHeapGainsToo() throws Exception {
    with(Joining.class, ROPE).behavesTheSame(0, 1, 50).allocatesAtMost(0.05, 200);
  }

  public static class Measuring implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        total += "x".concat("ab".repeat(2000 + i)).length();
      }
      return total;
    }
  }

  @Test
  void aCompatibleLabelIsPassedWithoutConversion() throws Exception {
    with(Measuring.class, ROPE, REPEATED).behavesTheSame(0, 9).allocatesAtMost(0.02, 200);
  }

  public static class Searching implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (String text : new String[] {"hello, world", "\u0100bc"}) {
        for (int c = 0; c < n; c++) {
          total = 31 * total + text.indexOf(c);
        }
      }
      return total;
    }
  }

  public static class Counting extends Searching {
    @Override
    public long run(int n, Consumer<Object> out) {
      super.run(n, out);
      return Indexed.made;
    }
  }

  @Test
  void aStringIsWrappedOnceOutsideItsLoop() throws Exception {
    with(Searching.class, INDEXED).behavesTheSame(0, 100, 300);
    assertThat(with(Counting.class, INDEXED).runRewritten(100, effect -> {})).isEqualTo(2);
  }

  public static class Useless implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      out.accept("a".repeat(n));
      return locked(n, out);
    }

    private static int locked(int n, Object lock) {
      synchronized (lock) {
        return "a".repeat(n).length();
      }
    }
  }

  @Test
  void noLabelIsUsedForAStringThatIsOnlyHandedOnOrUnderALock() throws Exception {
    assertThat(with(Useless.class, REPEATED).behavesTheSame(2).decisions())
        .noneMatch(each -> each.reason().contains("the label"));
  }

  @Test
  void aLabelThatDoesNotFitItsClassIsReportedAndLeftOut() throws Exception {
    String type = REPEATED.optimizedType();
    List<TypeLabel.Method> more = new ArrayList<>(REPEATED.methods());
    more.add(method("isEmpty", "()Z", false, false));
    with(
            Padding.class,
            new TypeLabel("a.type", "a", "no/Such", "of", "text", REPEATED.methods(), Set.of()),
            new TypeLabel("b.type", "b", type, "make", "text", REPEATED.methods(), Set.of()),
            new TypeLabel("c.type", "c", type, "of", "count", REPEATED.methods(), Set.of()),
            new TypeLabel("d.type", "d", type, "of", "text", more, Set.of()))
        .behavesTheSame(400);
    assertThat(problems)
        .satisfiesExactly(
            each -> assertThat(each).contains("a.type", "optimizedType", "no.Such"),
            each -> assertThat(each).contains("b.type", "staticFactory", "make(java.lang.String)"),
            each -> assertThat(each).contains("c.type", "toOriginalType", "String count()"),
            each -> assertThat(each).contains("d.type", "methodDefs", "boolean isEmpty()"));
  }
}
