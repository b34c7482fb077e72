package dev.escapade.guards.differential;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.guards.Guards;
import dev.escapade.guards.Host;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.guards.differential.Javac.Program;
import dev.escapade.guards.differential.Transcript.Disturbance;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.ClassAssembler;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.Settings;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import subject.Env;

/**
 * Runs one program original and rewritten, side by side, and compares the transcripts. Each input
 * runs undisturbed and with the guards failing from some test on. In the last runs, the rewrites
 * are really switched off during a call out of the program.
 */
public final class Trial {
  static final String BEHAVIOUR = "behaviour";

  private static final int INPUTS = 8;
  private static final int DISTURBED_RUNS = 3;
  private static final Disturbance CALM = new Disturbance(-1, -1);
  private static final AtomicLong TOKENS = new AtomicLong(0x7E57_0000_0000L);
  private static final List<Throwable> LINK_FAILURES = new ArrayList<>();
  private static final Guards GUARDS = Guards.install(null, new TrustingHost());

  private final SplittableRandom random;
  private final boolean usesStreams;
  private final Sandbox original;
  private final Sandbox rewritten;
  private final List<LinkedRewrite> rewrites = new ArrayList<>();

  /** The optimiser under test. */
  public interface Compiler {
    Outcome optimize(MethodInfo method, Profile profile, long token, int firstLine);

    static Compiler real(BiConsumer<String, String> dump) {
      return new Optimizer(settings(dump))::optimize;
    }

    static Settings settings(BiConsumer<String, String> dump) {
      return new Settings(Set.of(), dump, type -> !type.name().equals("subject/Env"));
    }
  }

  sealed interface Result {}

  record Agreed(int methodsRewritten) implements Result {}

  /** The original ran too long or too deep to be compared. */
  record Skipped() implements Result {}

  /** A fault. Shrinking keeps its {@code kind}. */
  record Failed(String kind, String detail) implements Result {}

  private Trial(Program program, long seed) {
    random = new SplittableRandom(~seed);
    usesStreams =
        program.classes().values().stream()
            .anyMatch(bytes -> new String(bytes, ISO_8859_1).contains("java/util/stream/"));
    original = new Sandbox(program);
    rewritten = new Sandbox(program);
  }

  /** The seed picks the profile and the disturbances. */
  static synchronized Result run(Compiler compiler, Program program, long seed) {
    Trial trial = new Trial(program, seed);
    LINK_FAILURES.clear();
    try {
      trial.rewrite(compiler, seed);
      Result result = trial.rewrites.isEmpty() ? new Agreed(0) : trial.compare();
      return LINK_FAILURES.isEmpty() ? result : crashed(LINK_FAILURES.get(0));
    } catch (ReflectiveOperationException | RuntimeException | LinkageError | AssertionError e) {
      return crashed(e);
    }
  }

  private static Failed crashed(Throwable thrown) {
    Throwable root = thrown;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    StringWriter trace = new StringWriter();
    thrown.printStackTrace(new PrintWriter(trace));
    String message = String.valueOf(root.getMessage()).lines().findFirst().orElse("");
    String kind = root.getClass().getSimpleName() + " " + message.replaceAll("\\S*\\d\\S*", "_");
    return new Failed(kind, trace.toString());
  }

  private void rewrite(Compiler compiler, long seed) {
    Sandbox.Model model = new Sandbox.Model(rewritten);
    Profile profile = profile(model, seed);
    for (ClassInfo type : model.own.values()) {
      List<Rewrite> done = new ArrayList<>();
      int line = 0;
      for (MethodInfo method : type.methods()) {
        Rewrite rewrite =
            compiler.optimize(method, profile, TOKENS.incrementAndGet(), line).rewrite();
        if (rewrite != null) {
          line = rewrite.nextLine();
          gate(rewrite);
          done.add(rewrite);
          rewrites.add(GUARDS.register(rewrite, rewritten));
        }
      }
      if (!done.isEmpty()) {
        rewritten.replace(type.name(), ClassAssembler.assemble(type, done));
      }
    }
  }

  /** No profile, or one that is made up: partial, often wrong, and at times still probing. */
  private Profile profile(Sandbox.Model model, long seed) {
    int style = random.nextInt(8);
    if (style < 3) {
      return Profile.NONE;
    }
    List<ClassInfo> candidates = new ArrayList<>(Library.RECEIVERS);
    model.own.values().stream().filter(ClassInfo::isConcrete).forEach(candidates::add);
    boolean sampled = style == 5 || style == 6;
    Focus focus =
        style == 6 ? MadeUpSamples.of(candidates, new SplittableRandom(seed)) : Focus.NONE;
    return new Profile() {
      @Override
      public Focus focus() {
        return focus;
      }

      @Override
      public long count(String site) {
        // A key that ends in '!' counts the escapes among the objects made.
        return !sampled ? -1 : site.endsWith("!") ? (seed % 3) * (seed % 3) * 200 : 1_000;
      }

      @Override
      public boolean isHot() {
        return sampled || probing();
      }

      @Override
      public Receivers receivers(String site) {
        // Only the callee's name counts, so that the answer survives shrinking.
        Random dice = new Random(~seed * 31 + site.replaceAll("[\\d]", "").hashCode());
        List<ClassInfo> classes = new ArrayList<>(candidates);
        Collections.shuffle(classes, dice);
        int count = classes.size() * dice.nextInt(5) / 4;
        return dice.nextInt(4) == 0
            ? null
            : new Receivers(classes.subList(0, count), dice.nextBoolean());
      }

      @Override
      public boolean probing() {
        return style == 7;
      }
    };
  }

  /** A real switch works only once, so the test gets a say in each guard's answer as well. */
  private static void gate(Rewrite rewrite) {
    for (AbstractInsnNode instruction : rewrite.code().instructions.toArray()) {
      if (instruction instanceof InvokeDynamicInsnNode site
          && site.bsm.equals(Link.BOOTSTRAP)
          && rewrite.links().get((Integer) site.bsmArgs[1]) instanceof Link.Guard) {
        rewrite
            .code()
            .instructions
            .insert(site, new MethodInsnNode(Opcodes.INVOKESTATIC, "subject/Env", "gate", "(I)I"));
      }
    }
  }

  private Result compare() throws ReflectiveOperationException {
    Method before = original.entry();
    Method after = rewritten.entry();
    Transcript last = null;
    for (int run = 0; run < INPUTS * (1 + DISTURBED_RUNS) + 2; run++) {
      int input = Math.min(run / (1 + DISTURBED_RUNS), INPUTS - 1);
      boolean calm = run % (1 + DISTURBED_RUNS) == 0;
      int dice = random.nextInt(Integer.MAX_VALUE);
      Disturbance disturbance =
          run >= INPUTS * (1 + DISTURBED_RUNS)
              ? new Disturbance(-1, dice % last.calls())
              : calm ? CALM : new Disturbance(dice % (last.guards() + 1), -1);
      Transcript expected = execute(before, input, CALM);
      if (expected == null) {
        return new Skipped();
      }
      Transcript actual = execute(after, input, disturbance);
      if (actual == null || !expected.lines.equals(actual.lines)) {
        return difference(expected, actual, "input " + input + ", " + disturbance);
      }
      last = calm ? actual : last;
    }
    return new Agreed(rewrites.size());
  }

  /** Null if the program does not end in time. */
  private Transcript execute(Method entry, int input, Disturbance disturbance)
      throws IllegalAccessException {
    Transcript transcript =
        new Transcript(this::trace, disturbance, () -> rewrites.forEach(LinkedRewrite::switchOff));
    Env.reset(input, transcript);
    try {
      try {
        transcript.value(entry.invoke(null, input, Env.cell()));
      } catch (InvocationTargetException e) {
        if (e.getCause() instanceof Transcript.TooLong
            || e.getCause() instanceof StackOverflowError) {
          return null;
        } else if (e.getCause() instanceof VerifyError error) {
          throw error;
        }
        transcript.thrown(e.getCause());
      }
      Env.finish();
    } catch (Transcript.TooLong e) {
      return null;
    }
    return transcript;
  }

  /** The contract lets a fused stream lose the JDK's frames. */
  private StackTraceElement[] trace(Throwable throwable) {
    return Arrays.stream(GUARDS.restore(throwable))
        .filter(frame -> !usesStreams || !frame.getClassName().startsWith("java."))
        .toArray(StackTraceElement[]::new);
  }

  private static Failed difference(Transcript expected, Transcript actual, String run) {
    List<String> lines = actual == null ? List.of("(it did not end)") : actual.lines;
    int at = 0;
    while (at < Math.min(expected.lines.size(), lines.size())
        && expected.lines.get(at).equals(lines.get(at))) {
      at++;
    }
    return new Failed(
        BEHAVIOUR,
        "%s, line %d of the transcript%noriginal:  %s%nrewritten: %s"
            .formatted(run, at, excerpt(expected.lines, at), excerpt(lines, at)));
  }

  private static String excerpt(List<String> lines, int from) {
    return String.join(" | ", lines.subList(from, Math.min(lines.size(), from + 2)));
  }

  private static final class TrustingHost implements Host {
    @Override
    public ClassLoader classLoader(Loader loader) {
      return loader instanceof Sandbox.Model model
          ? model.loader.get()
          : loader == Library.LOADER
              ? Env.class.getClassLoader()
              : ClassLoader.getPlatformClassLoader();
    }

    @Override
    public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
      if (found == null) {
        failed(assumption.expected().name(), new AssertionError("an assumed class does not load"));
      }
      return found != null;
    }

    @Override
    public void failed(String what, Throwable cause) {
      LINK_FAILURES.add(new AssertionError(what, cause));
    }
  }
}
