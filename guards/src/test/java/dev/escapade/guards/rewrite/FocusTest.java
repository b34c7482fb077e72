package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.guards.LinkedRewrite.Receivers;
import dev.escapade.guards.rewrite.SideBySide.Program;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Rewrite;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodNode;

class FocusTest {
  /** A profile with samples, in which every site is made and escapes this often. */
  static Profile hot(Focus focus, long made, long escaped) {
    return new Profile() {
      @Override
      public Receivers receivers(String site) {
        return null;
      }

      @Override
      public long count(String site) {
        return site.endsWith("!") ? escaped : made;
      }

      @Override
      public Focus focus() {
        return focus;
      }

      @Override
      public boolean isHot() {
        return true;
      }
    };
  }

  /** Samples of the objects of one class, wherever the program makes them. */
  private static Focus on(Class<? extends Program> program, Class<?> type) throws Exception {
    return new Focus(shares(program, type, 0.5));
  }

  private static Map<Focus.Site, Double> shares(
      Class<? extends Program> program, Class<?> type, double share) throws Exception {
    Map<Focus.Site, Double> shares = new HashMap<>();
    for (Decision decision : SideBySide.of(program).decisions()) {
      for (Position at = decision.position();
          at != null && decision.type().equals(type.getName());
          at = at.caller()) {
        shares.put(
            new Focus.Site(
                at.context().name().replace('/', '.'),
                at.method().name(),
                at.line(),
                type.getName()),
            share);
      }
    }
    return shares;
  }

  private static List<Decision.Verdict> verdicts(SideBySide run, Class<?> type) {
    return run.decisions().stream()
        .filter(
            each ->
                each.type().equals(type.getName())
                    && each.position().outermost().method().name().equals("run"))
        .map(Decision::verdict)
        .toList();
  }

  public static class TwoKinds implements Program {
    record Sampled(long a, long b, long c) {
      static Sampled of(int i) {
        return new Sampled(i, 1, 2);
      }
    }

    record Other(int value) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        sum += Sampled.of(i).a();
        sum += new Other(i).value();
      }
      return sum;
    }
  }

  @Test
  void onlySampledObjectsAreWorthCode() throws Exception {
    SideBySide run =
        SideBySide.of(TwoKinds.class, hot(on(TwoKinds.class, TwoKinds.Sampled.class), -1, -1));
    run.behavesTheSame(0, 7).allocatesAtMost(0.35, 2000);
    assertThat(verdicts(run, TwoKinds.Sampled.class)).containsExactly(Decision.Verdict.REMOVED);
    assertThat(verdicts(run, TwoKinds.Other.class)).containsExactly(Decision.Verdict.KEPT);
  }

  @Test
  void samplesElsewhereLeaveAMethodAlone() throws Exception {
    SideBySide run = SideBySide.of(TwoKinds.class, hot(Focus.ELSEWHERE, -1, -1));
    assertThat(run.decisions())
        .isNotEmpty()
        .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
  }

  /** Each object brings in much code, which folds away only once the object is gone. */
  public static class Bulky implements Program {
    static class Mixer {
      byte mode;
      long state;

      Mixer(int seed) {
        mode = 2;
        state = seed;
      }

      void round() {
        state = ((state * 31 + 1) ^ (state >>> 3)) * 5 + 7;
      }

      void mix() {
        round();
        round();
        round();
        round();
      }

      void step() {
        if (mode == 1) {
          mix();
          mix();
          mix();
          mix();
          mix();
        }
        state += 3;
      }
    }

    static final class Heavy extends Mixer {
      Heavy(int seed) {
        super(seed);
      }
    }

    static final class Light extends Mixer {
      Light(int seed) {
        super(seed);
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Heavy heavy = new Heavy(i);
        heavy.step();
        heavy.step();
        heavy.step();
        heavy.step();
        sum += heavy.state;
        Light light = new Light(i);
        light.step();
        light.step();
        light.step();
        sum += 100 / (light.state - 20);
        if (i == 5) {
          out.accept("five");
        }
      }
      return sum;
    }
  }

  @Test
  void anObjectThatIsDoneLeavesItsRoomToTheNext() throws Exception {
    Map<Focus.Site, Double> shares = shares(Bulky.class, Bulky.Heavy.class, 0.8);
    shares.putAll(shares(Bulky.class, Bulky.Light.class, 0.1));
    SideBySide run = SideBySide.of(Bulky.class, hot(new Focus(shares), -1, -1));
    run.behavesTheSame(0, 7, 20);
    assertThat(verdicts(run, Bulky.Heavy.class)).containsExactly(Decision.Verdict.REMOVED);
    assertThat(verdicts(run, Bulky.Light.class)).containsExactly(Decision.Verdict.REMOVED);
  }

  public static class Crowded implements Program {
    record Pair(long a, long b) {
      Pair turn() {
        return new Pair(((a * 31 + 1) ^ (b >>> 3)) * 5 + a, ((b * 17 - a) ^ (a >> 7)) * 3 + b);
      }

      Pair turns() {
        return turn().turn().turn().turn();
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Pair pair = new Pair(i, sum).turns().turns().turns().turns();
        sum += pair.a + pair.b;
      }
      out.accept(Thread.currentThread().getStackTrace()[1].getMethodName());
      return sum + "abc".charAt(n % 4);
    }
  }

  @Test
  void aLargeHotMethodCallsThroughLinksWhichTheJitAlwaysInlines() throws Exception {
    SideBySide run = SideBySide.of(Crowded.class, hot(Focus.NONE, -1, -1));
    run.behavesTheSame(0, 2, 7).allocatesAtMost(0.05, 2000);
    assertThat(run.rewriteOf("run").links())
        .anyMatch(link -> link instanceof Link.Invoke call && call.name().equals("charAt"));
    assertThat(SideBySide.of(TwoKinds.class, hot(Focus.NONE, -1, -1)).rewriteOf("run").links())
        .noneMatch(Link.Invoke.class::isInstance);
  }

  public static class Indexed implements Program {
    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        int[] counts = new int[4];
        counts[i & 3] += i;
        sum += counts[(i >> 2) & 3];
        if (i == 70) {
          out.accept(counts);
        }
      }
      return sum;
    }
  }

  @Test
  void anIndexedArrayThatEscapesGoesOnlyIfCountsShowThatToBeRare() throws Exception {
    SideBySide rare = SideBySide.of(Indexed.class, hot(Focus.NONE, 1_000, 1));
    rare.behavesTheSame(0, 7, 100).allocatesAtMost(0.05, 2000);
    for (Profile profile :
        List.of(hot(Focus.NONE, 1_000, 300), hot(Focus.NONE, -1, -1), Profile.NONE)) {
      assertThat(SideBySide.of(Indexed.class, profile).decisions())
          .isNotEmpty()
          .allMatch(each -> each.verdict() == Decision.Verdict.KEPT);
    }
  }

  public static class Beside implements Program {
    record Step(long by) {}

    record Total(long value) {
      Total plus(Step step) {
        return new Total(value + step.by());
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      Total total = new Total(0);
      for (int i = 0; i < n; i++) {
        Step step = new Step(i);
        total = total.plus(step);
      }
      return total.value();
    }
  }

  @Test
  void anUnsampledObjectThatInlinedCodeUsesGoesToo() throws Exception {
    SideBySide.of(Beside.class, hot(on(Beside.class, Beside.Total.class), -1, -1))
        .behavesTheSame(0, 7)
        .allocatesAtMost(0.05, 2000);
  }

  public static class Wrapped implements Program {
    record Content(int value) {}

    record Wrapper(Content content) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Content content = new Content(i);
        Wrapper wrapper = new Wrapper(content);
        sum += wrapper.content().value();
      }
      return sum;
    }
  }

  @Test
  void anUnsampledHolderGoesWithWhatItHolds() throws Exception {
    SideBySide.of(Wrapped.class, hot(on(Wrapped.class, Wrapped.Content.class), -1, -1))
        .behavesTheSame(0, 7)
        .allocatesAtMost(0.05, 2000);
  }

  public static class Sometimes implements Program {
    record Event(int value) {}

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        Event event = new Event(i);
        if (i % 100 == 1) {
          out.accept(event);
        }
        sum += event.value();
      }
      return sum;
    }
  }

  @Test
  void countsTellRareEscapesFromCommonOnes() throws Exception {
    Focus focus = on(Sometimes.class, Sometimes.Event.class);
    SideBySide rare = SideBySide.of(Sometimes.class, hot(focus, 1000, 10));
    rare.behavesTheSame(0, 300).allocatesAtMost(0.05, 2000);
    assertThat(verdicts(rare, Sometimes.Event.class)).containsExactly(Decision.Verdict.PARTIAL);

    SideBySide common = SideBySide.of(Sometimes.class, hot(focus, 1000, 990));
    assertThat(verdicts(common, Sometimes.Event.class)).containsExactly(Decision.Verdict.KEPT);
  }

  public static class Largest implements Program {
    private final List<Integer> numbers = new ArrayList<>(List.of(3, 9, 4));

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        sum += Collections.max(n == 2 ? new ArrayList<Integer>() : numbers);
      }
      return sum;
    }
  }

  /** Samples of one type at every line of these methods, which are given with their classes. */
  static Focus throughout(String type, Map<Class<?>, String> methods) throws Exception {
    Map<Focus.Site, Double> shares = new HashMap<>();
    for (Map.Entry<Class<?>, String> each : methods.entrySet()) {
      ClassNode code = new ClassNode();
      new ClassReader(each.getKey().getName()).accept(code, 0);
      for (MethodNode method : code.methods) {
        for (AbstractInsnNode instruction : method.instructions) {
          if (method.name.equals(each.getValue()) && instruction instanceof LineNumberNode at) {
            shares.put(new Focus.Site(each.getKey().getName(), method.name, at.line, type), 0.5);
          }
        }
      }
    }
    return new Focus(shares);
  }

  /** A profile with samples, in which every call goes to these classes of the JDK. */
  private static Profile withReceivers(Focus focus, String... classes) {
    List<ClassInfo> receivers = Arrays.stream(classes).map(SideBySide::jdkClass).toList();
    return new Profile() {
      @Override
      public Receivers receivers(String site) {
        return site.endsWith("!") ? null : new Receivers(receivers, true);
      }

      @Override
      public Focus focus() {
        return focus;
      }

      @Override
      public boolean isHot() {
        return true;
      }
    };
  }

  @Test
  void anObjectThatLivesAndDiesInsideTheJdkGoesIfItWasSampled() throws Exception {
    Focus focus =
        throughout(
            "java.util.ArrayList$Itr",
            Map.of(Largest.class, "run", Collections.class, "max", ArrayList.class, "iterator"));

    SideBySide.of(Largest.class, withReceivers(focus, "java/util/ArrayList"))
        .behavesTheSame(1, 2)
        .allocatesAtMost(0.01, 1000);
  }

  /** Each unit but one leads to much code, as the units of {@code java.time} do. */
  public static class Units implements Program {
    record Amount(long value) {
      Amount mixed() {
        return new Amount(
            ((value * 31 + 1) ^ (value >>> 3)) * 5 + ((value * 17 - 3) ^ (value >> 7)) * 3);
      }

      Amount much() {
        return mixed().mixed().mixed().mixed().mixed().mixed();
      }

      Amount more() {
        return much().much().much().much();
      }

      Amount in(int unit) {
        return switch (unit) {
          case 1 -> more();
          case 2 -> more().much();
          case 3 -> more().more();
          default -> new Amount(value + 1);
        };
      }
    }

    @Override
    public long run(int n, Consumer<Object> out) {
      long sum = 0;
      for (int i = 0; i < n; i++) {
        sum += new Amount(i).in(n).value();
      }
      return sum;
    }
  }

  @Test
  void branchesThatNothingHasSeenToRunAreProbedRatherThanExplored() throws Exception {
    Focus focus = throughout(Units.Amount.class.getName(), Map.of(Units.class, "run"));
    Profile probing =
        new Profile() {
          @Override
          public Receivers receivers(String site) {
            return null;
          }

          @Override
          public Focus focus() {
            return focus;
          }

          @Override
          public boolean probing() {
            return true;
          }
        };

    Rewrite rewrite =
        SideBySide.of(Units.class, probing).behavesTheSame(1, 2, 3, 9).rewriteOf("run");

    assertThat(rewrite.probes()).isNotEmpty();
    assertThat(rewrite.code().instructions.size()).isLessThan(1_000);
  }
}
