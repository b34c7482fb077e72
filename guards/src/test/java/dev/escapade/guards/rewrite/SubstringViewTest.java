package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import java.util.Locale;
import java.util.Objects;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Substring views against the running JDK, on random text. The argument of a run is its seed. */
@SuppressWarnings("ReferenceEquality")
class SubstringViewTest {
  private static final int[] SEEDS = IntStream.range(0, 1500).toArray();

  /** Random text, and indexes that are sometimes out of range. */
  public static class Dice extends Random {
    private static final long serialVersionUID = 1;
    private static final String[] ALPHABETS = {
      " ",
      "ab",
      "a ",
      " \t\0\u001c\u0085\u00a0\u00e9a",
      "a \u2003\u0100",
      "a\ud83d\ude00 \ud83d\ude00",
      "0123456789",
      "0019-+.",
      "0123456789.",
      "19afF\u0663\uff21-",
      "1e.dN ",
      "aA\u00b5\u039c\u00ff\u0178\u0130i",
      "\ud801\udc00\ud801\udc28"
    };
    private final String alphabet;

    public Dice(int seed) {
      super(seed * 0x9E3779B97F4A7C15L);
      alphabet = ALPHABETS[nextInt(ALPHABETS.length)];
    }

    public String text() {
      char[] text = new char[nextInt(new int[] {2, 4, 8, 24, 24, 200}[nextInt(6)])];
      for (int i = 0; i < text.length; i++) {
        text[i] = alphabet.charAt(nextInt(alphabet.length()));
      }
      return nextInt(40) == 0 ? null : new String(text);
    }

    /** An index near the start of a text of this length. */
    public int low(int length) {
      return nextInt(30) == 0 ? odd(length) : nextInt(Math.min(length, 2) + 1);
    }

    public int high(int length) {
      return nextInt(30) == 0 ? odd(length) : length - nextInt(Math.min(length, 2) + 1);
    }

    private int odd(int length) {
      return new int[] {-1, length + 1, Integer.MIN_VALUE, Integer.MAX_VALUE}[nextInt(4)];
    }
  }

  /** Calls {@code check} on random arguments. */
  public abstract static class Property implements Program {
    abstract void check(String s, int a, int b, String other, int k, Consumer<Object> out);

    @Override
    public long run(int seed, Consumer<Object> out) {
      Dice dice = new Dice(seed);
      String s = dice.text();
      int length = s == null ? 0 : s.length();
      String other =
          s == null || dice.nextBoolean()
              ? dice.text()
              : s.substring(dice.nextInt(Math.min(length, 3) + 1));
      if (other != null && dice.nextBoolean()) {
        other = other.substring(0, Math.min(other.length(), dice.nextInt(4)));
      }
      out.accept("");
      out.accept(s);
      check(s, dice.low(length), dice.high(length), other, dice.low(length), out);
      return 0;
    }
  }

  private static void holds(Class<? extends Program> property, int views) throws Exception {
    SideBySide both = SideBySide.of(property).behavesTheSame(SEEDS);
    assertThat(both.decisions())
        .filteredOn(each -> each.position().context().name().endsWith(property.getSimpleName()))
        .filteredOn(each -> each.type().equals("java.lang.String"))
        .filteredOn(each -> each.verdict() != Decision.Verdict.KEPT)
        .as("views among %s", both.decisions())
        .hasSize(views);
  }

  public static class Reads extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      CharSequence view = s.subSequence(a, b);
      out.accept(view.length());
      out.accept(view.isEmpty());
      out.accept(view.toString().isBlank());
      out.accept(view.hashCode());
      out.accept(view instanceof Comparable);
      out.accept(view.charAt(k));
      if (a == 2) {
        out.accept(((Integer) (Object) view).intValue());
      }
    }
  }

  public static class Comparisons extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      String view = s.substring(a, b);
      out.accept(view.equals(other));
      out.accept(view.equals((Object) new StringBuilder(s)));
      out.accept(Objects.equals(other, view));
      out.accept("a".equals(view));
      out.accept(view.startsWith(other));
      out.accept(view.startsWith(other, k));
      out.accept(view.endsWith(other));
      out.accept(other.endsWith(view));
      String second = other.substring(k);
      out.accept(view.equals(second));
      out.accept(view.startsWith(second));
    }
  }

  public static class Searches extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      String view = s.substring(a, b);
      int character = other == null || other.isEmpty() ? k : other.codePointAt(0);
      out.accept(view.indexOf(character));
      out.accept(view.indexOf(character, k));
      out.accept(view.indexOf(other));
      out.accept(view.indexOf(other, k));
      out.accept(view.contains(other));
    }
  }

  public static class Orders extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      String view = s.substring(a, b);
      out.accept(view.lastIndexOf(other == null || other.isEmpty() ? k : other.codePointAt(0)));
      out.accept(view.equalsIgnoreCase(other));
      String upper = s.toUpperCase(Locale.ROOT).substring(a, b);
      out.accept(view.equalsIgnoreCase(upper));
      out.accept(view.compareTo(upper));
      out.accept(view.compareTo(other));
      out.accept(other.compareTo(view));
    }
  }

  @Test
  void ordersAndBackwardSearches() throws Exception {
    holds(Orders.class, 2);
  }

  public static class Appends extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      StringBuilder builder = other == null ? null : new StringBuilder((k & 3) * 3).append(other);
      CharSequence view = k == 1 ? null : s.substring(a, b);
      out.accept(builder.append(view).capacity());
      out.accept(builder.append((Object) view).append((String) view).capacity());
      out.accept(builder.toString());
    }
  }

  public static class Numbers extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      for (int parser = Math.floorMod(s.hashCode(), 5); parser < 5; parser++) {
        String view = s.substring(a, b);
        switch (parser) {
          case 0 -> out.accept(Integer.parseInt(view));
          case 1 -> out.accept(Long.valueOf(view));
          case 2 -> out.accept(Integer.parseInt(view, 16));
          case 3 -> out.accept(Long.parseLong(view, 2));
          default -> out.accept(Double.parseDouble(view));
        }
      }
    }
  }

  public static class Trims extends Property {
    @Override
    void check(String s, int a, int b, String other, int k, Consumer<Object> out) {
      String view = a == 0 ? s : s.substring(a, b);
      String trimmed = view.trim();
      String stripped = view.strip();
      String leading = view.stripLeading();
      String trailing = leading.stripTrailing();
      out.accept(trimmed == s);
      out.accept(stripped == "");
      if (k != 0) {
        out.accept(trailing);
        out.accept(stripped);
        out.accept(view);
        out.accept(trimmed);
        out.accept(leading);
      }
    }
  }

  /** Random steps on two variables, which come to hold one string under two names. */
  public static class Aliases implements Program {
    Dice dice;

    @Override
    public long run(int seed, Consumer<Object> out) {
      dice = new Dice(seed);
      String x = dice.text();
      String y = x;
      out.accept("");
      out.accept(x);
      for (int i = 0; i < 14; i++) {
        try {
          switch (dice.nextInt(9)) {
            case 0 -> x = y.substring(dice.nextInt(2));
            case 1 -> y = x.substring(0, dice.high(x.length()));
            case 2 -> y = x.trim();
            case 3 -> x = y;
            case 4 -> {
              String old = x;
              x = y;
              y = old;
            }
            case 5 -> out.accept(x);
            case 6 -> out.accept(y);
            case 7 -> out.accept(x == y);
            default -> out.accept(x == null ? 0 : x.hashCode());
          }
        } catch (RuntimeException e) {
          out.accept(e);
          out.accept(y);
        }
      }
      return 0;
    }
  }

  @Test
  void readsAndTypeTestsAgree() throws Exception {
    holds(Reads.class, 1);
  }

  @Test
  void comparisonsAgree() throws Exception {
    holds(Comparisons.class, 2);
  }

  @Test
  void searchesAgree() throws Exception {
    holds(Searches.class, 1);
  }

  @Test
  void appendsAgreeInTextAndCapacity() throws Exception {
    holds(Appends.class, 1);
  }

  @Test
  void numbersAndTheirErrorsAgree() throws Exception {
    holds(Numbers.class, 1);
  }

  @Test
  void trimmingKeepsIdentity() throws Exception {
    holds(Trims.class, 5);
  }

  @Test
  void aStringWithTwoNamesStaysOneObject() throws Exception {
    holds(Aliases.class, 3);
  }

  public static class Limits implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String all =
          "2147483647,2147483648,-2147483648,-2147483649,999999999999999999,9223372036854775807,"
              + "9223372036854775808,-0,+0,-,+,.,-.,1.,.1,0.1,999999999999999,.99999999999999,1..,";
      for (int at = 0, end; (end = all.indexOf(',', at)) >= 0; at = end + 1) {
        String field = all.substring(at, end);
        try {
          out.accept(Double.parseDouble(field));
          out.accept(Long.parseLong(field));
          out.accept(Integer.valueOf(field));
        } catch (NumberFormatException e) {
          out.accept(e);
        }
      }
      return 0;
    }
  }

  @Test
  void numbersAtTheLimitsAgree() throws Exception {
    SideBySide.of(Limits.class).behavesTheSame(0).rewriteOf("run");
  }

  public static class Fields implements Program {
    record Entry(String key, String value) {}

    private final String[] lines = {" size = 12 ", "\u0100me = 3", "size=-7", "other = x"};

    private static Entry split(String line) {
      int at = line.indexOf('=');
      return new Entry(line.substring(0, at).trim(), line.substring(at + 1).strip());
    }

    private static int number(String text, Consumer<Object> out, boolean loud) {
      if (loud) {
        out.accept("parsing");
      }
      return text.startsWith("x") ? 0 : Integer.parseInt(text);
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      for (int i = 0; i < n; i++) {
        Entry entry = split(lines[i % lines.length]);
        String same = entry.key().trim();
        total += number(entry.value(), out, i < 4);
        switch (entry.key()) {
          case "size" -> total += 100;
          case "\u0100me" -> total += 10_000;
          default -> total++;
        }
        if (i < 4) {
          out.accept(same);
          out.accept(entry.key());
        }
      }
      return total;
    }
  }

  @Test
  void viewsPassThroughInlinedCallsAndVirtualObjects() throws Exception {
    SideBySide.of(Fields.class).behavesTheSame(9).allocatesAtMost(0.01, 2000).survivesSwitchOff(5);
  }

  public static class Consumes implements Program {
    private final String text = "word,".repeat(1000);

    @Override
    public long run(int n, Consumer<Object> out) {
      long total = 0;
      String rest = text;
      for (int i = 0, at; i < n && (at = rest.indexOf(',')) >= 0; i++) {
        total += rest.substring(0, at).hashCode();
        rest = rest.substring(at + 1);
      }
      return total;
    }
  }

  @Test
  void aLoopThatConsumesLongTextCopiesNothing() throws Exception {
    SideBySide.of(Consumes.class).behavesTheSame(0, 1, 2000).allocatesAtMost(0, 500);
  }

  public static class Escapes implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      String always = "some text".substring(n);
      out.accept(always);
      String unlessEmpty = "some text".substring(n);
      if (!unlessEmpty.isEmpty()) {
        out.accept(unlessEmpty);
      }
      String locked = "some text".substring(n);
      synchronized (locked) {
        out.accept(n);
      }
      String hashed = "some text".substring(n);
      long total = always.length();
      for (int i = 0; i < n; i++) {
        total += hashed.hashCode();
      }
      return total;
    }
  }

  @Test
  void noViewIsChosenWhereItSavesNothing() throws Exception {
    assertThat(SideBySide.of(Escapes.class).behavesTheSame(0, 3, 9, 10).decisions())
        .filteredOn(
            each -> each.subject() == Decision.Subject.ALLOCATION && each.type().endsWith("String"))
        .hasSize(4)
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  @Test
  void thePassCanBeDisabled() throws Exception {
    assertThat(SideBySide.of(Consumes.class, "substrings").decisions()).isEmpty();
  }
}
