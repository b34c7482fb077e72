package dev.escapade.guards.rewrite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.PlatformLoader;
import dev.escapade.guards.Guards;
import dev.escapade.guards.Host;
import dev.escapade.guards.LinkedRewrite;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.ClassAssembler;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.text.UserLabels;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;

/**
 * Loads a program twice, as written and with every method optimised, and compares the two. A
 * program is a public class, nested classes included, that implements {@link Program}.
 */
public final class SideBySide {
  private static final PlatformLoader JDK = new PlatformLoader();
  private static final com.sun.management.ThreadMXBean THREADS =
      (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final Map<Loader, ClassLoader> LOADERS =
      new ConcurrentHashMap<>(Map.of(JDK, ClassLoader.getPlatformClassLoader()));
  private static final java.util.concurrent.atomic.AtomicLong TOKENS =
      new java.util.concurrent.atomic.AtomicLong(1000);
  private static final Guards GUARDS =
      Guards.install(
          null,
          new Host() {
            @Override
            public ClassLoader classLoader(Loader loader) {
              return LOADERS.get(loader);
            }

            @Override
            public boolean confirm(LinkedRewrite rewrite, Assumption assumption, Class<?> found) {
              return found != null;
            }
          });

  /**
   * Code under test. It reports its effects to {@code out}, which the optimiser cannot see into.
   */
  public interface Program {
    long run(int n, Consumer<Object> out) throws Exception;
  }

  private final Class<?> source;
  private final Settings settings;
  private final List<LinkedRewrite> rewrites = new ArrayList<>();
  private final List<Decision> decisions = new ArrayList<>();
  private final Map<String, Rewrite> byMethod = new HashMap<>();
  private final Program original;
  private final Program rewritten;

  private SideBySide(Class<?> source, Settings settings, Profile profile) throws Exception {
    this.source = source;
    this.settings = settings;
    this.original = new Copy(null).instantiate();
    this.rewritten = new Copy(profile).instantiate();
  }

  public static SideBySide of(Class<? extends Program> program, String... disabled)
      throws Exception {
    return of(program, Profile.NONE, disabled);
  }

  public static SideBySide of(Class<? extends Program> program, Profile profile, String... disabled)
      throws Exception {
    // With a dump, the IR is checked after every pass.
    return new SideBySide(
        program, new Settings(Set.of(disabled), (title, text) -> {}, type -> true), profile);
  }

  /** The titles of the dumps that optimising a program gives, one for each pass that ran. */
  public static List<String> passesOver(Class<? extends Program> program) throws Exception {
    List<String> titles = new ArrayList<>();
    Settings settings = new Settings(Set.of(), (title, text) -> titles.add(title), type -> true);
    new SideBySide(program, settings, Profile.NONE).behavesTheSame(0, 3);
    return titles;
  }

  public static SideBySide of(Class<? extends Program> program, UserLabels labels)
      throws Exception {
    return new SideBySide(
        program, new Settings(Set.of(), (title, text) -> {}, type -> true, labels), Profile.NONE);
  }

  /**
   * Asserts equal results, effects, exceptions and stack traces for each argument, in this order.
   */
  public SideBySide behavesTheSame(int... arguments) {
    for (int n : arguments) {
      assertThat(observe(rewritten, n, -1)).as("run(%d)", n).isEqualTo(observe(original, n, -1));
    }
    return this;
  }

  /**
   * Asserts the same for every point at which an effect could switch the rewrites off in mid-run.
   */
  public SideBySide survivesSwitchOff(int n) throws Exception {
    List<String> expected = new SideBySide(source, settings, Profile.NONE).expected(n);
    assertThat(expected.size()).as("effects to switch off at").isGreaterThan(1);
    for (int effect = 0; effect < expected.size() - 1; effect++) {
      SideBySide fresh = new SideBySide(source, settings, Profile.NONE);
      assertThat(fresh.observe(fresh.rewritten, n, effect))
          .as("switched off at effect %d", effect)
          .isEqualTo(expected);
    }
    return this;
  }

  private List<String> expected(int n) {
    return observe(original, n, -1);
  }

  /** Asserts that the rewritten program allocates at most this share of what the original does. */
  public SideBySide allocatesAtMost(double share, int n) throws Exception {
    long before = bytes(original, n);
    assertThat(before).as("bytes of the original").isGreaterThan(4L * n);
    assertThat(bytes(rewritten, n))
        .as("bytes of %d, given %s", before, decisions)
        .isLessThanOrEqualTo((long) (share * before));
    return this;
  }

  static ClassInfo jdkClass(String name) {
    return Objects.requireNonNull(JDK.find(name), name);
  }

  public List<Decision> decisions() {
    return decisions;
  }

  /** The new code of a method of the program's own class. */
  public Rewrite rewriteOf(String method) {
    return Objects.requireNonNull(
        byMethod.get(method), () -> method + " was not rewritten: " + decisions);
  }

  /** Runs the rewritten program alone. */
  public long runRewritten(int n, Consumer<Object> out) throws Exception {
    return rewritten.run(n, out);
  }

  private static long bytes(Program program, int n) throws Exception {
    Consumer<Object> ignore = effect -> {};
    long least = Long.MAX_VALUE;
    // Linking allocates, and method handles are specialised after some calls.
    for (int i = 0; i < 3; i++) {
      long start = THREADS.getCurrentThreadAllocatedBytes();
      program.run(n, ignore);
      least = Math.min(least, THREADS.getCurrentThreadAllocatedBytes() - start);
    }
    return least;
  }

  private List<String> observe(Program program, int n, int switchOffAt) {
    List<String> seen = new ArrayList<>();
    IdentityHashMap<Object, Integer> identities = new IdentityHashMap<>();
    Consumer<Object> out =
        effect -> {
          if (seen.size() == switchOffAt) {
            rewrites.forEach(LinkedRewrite::switchOff);
          }
          identities.putIfAbsent(effect, identities.size());
          seen.add(
              describe(effect)
                  + " #"
                  + identities.get(effect)
                  + (effect != null && Thread.holdsLock(effect) ? " locked" : ""));
        };
    try {
      seen.add("returned " + program.run(n, out));
    } catch (Exception | LinkageError e) {
      seen.add("threw " + describe(e));
    }
    return seen;
  }

  private String describe(Object effect) {
    if (!(effect instanceof Throwable thrown)) {
      return effect instanceof Object[] array
          ? Arrays.deepToString(array)
          : String.valueOf(effect).replaceAll("(\\$\\$Lambda.*|@\\p{XDigit}+)", "");
    }
    List<String> frames =
        Arrays.stream(GUARDS.restore(thrown))
            .takeWhile(frame -> !frame.getClassName().equals(SideBySide.class.getName()))
            .map(
                frame ->
                    frame.getClassName()
                        + "."
                        + frame.getMethodName()
                        + ":"
                        + frame.getLineNumber())
            .toList();
    String message =
        thrown instanceof NullPointerException
            ? ""
            : String.valueOf(thrown.getMessage()).replaceAll("@\\p{XDigit}+", "");
    return thrown.getClass().getName() + ": " + message + " " + frames;
  }

  /**
   * A class named {@code OldFinals} becomes one for Java 8 whose fields are all final, which javac
   * would not write. One whose name ends in {@code Java6} or {@code Java7} gets that version.
   */
  private static byte[] aged(String name, byte[] bytes) {
    ClassNode type = new ClassNode();
    new ClassReader(bytes).accept(type, 0);
    if (name.endsWith("$OldFinals")) {
      type.version = Opcodes.V1_8;
      type.fields.forEach(field -> field.access |= Opcodes.ACC_FINAL);
    } else if (name.matches(".*Java[67]")) {
      type.version = name.endsWith("6") ? Opcodes.V1_6 : Opcodes.V1_7;
    } else {
      return bytes;
    }

    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }

  /** A loader with its own copy of the program: optimised if there is a profile. */
  private final class Copy extends ClassLoader implements Loader {
    private final Map<String, Optional<ClassInfo>> classes = new ConcurrentHashMap<>();
    private final Optimizer optimizer = new Optimizer(settings);
    private final Profile profile;

    Copy(Profile profile) {
      super(SideBySide.class.getClassLoader());
      this.profile = profile;
      LOADERS.put(this, this);
    }

    Program instantiate() throws Exception {
      return loadClass(source.getName()).asSubclass(Program.class).getConstructor().newInstance();
    }

    private boolean owns(String name) {
      String host = source.getNestHost().getName();
      return name.equals(host) || name.startsWith(host + "$");
    }

    @Override
    public ClassInfo find(String name) {
      if (!owns(name.replace('/', '.')) && !name.equals(Type.getInternalName(Program.class))) {
        return JDK.find(name);
      }
      return classes.computeIfAbsent(name, this::read).orElse(null);
    }

    private Optional<ClassInfo> read(String name) {
      try (InputStream in = getParent().getResourceAsStream(name + ".class")) {
        return Optional.of(ClassInfo.parse(aged(name, in.readAllBytes()), this, "", false));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public List<ClassInfo> subtypesOf(ClassInfo type) {
      return Arrays.stream(source.getDeclaredClasses())
          .map(nested -> find(Type.getInternalName(nested)))
          .filter(nested -> nested.isConcrete() && Hierarchy.inherits(nested, type.name()))
          .sorted(Comparator.comparing(ClassInfo::name))
          .toList();
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!owns(name)) {
        return super.loadClass(name, resolve);
      }
      Class<?> known = findLoadedClass(name);
      if (known != null) {
        return known;
      }
      ClassInfo type = find(name.replace('.', '/'));
      byte[] bytes = profile == null ? type.bytes() : optimize(type);
      return defineClass(name, bytes, 0, bytes.length);
    }

    private byte[] optimize(ClassInfo type) {
      List<Rewrite> made = new ArrayList<>();
      int line = 0;
      for (MethodInfo method : type.methods()) {
        Outcome outcome = optimizer.optimize(method, profile, TOKENS.incrementAndGet(), line);
        decisions.addAll(outcome.decisions());
        if (outcome.rewrite() != null) {
          made.add(outcome.rewrite());
          rewrites.add(GUARDS.register(outcome.rewrite(), this));
          line = outcome.rewrite().nextLine();
          if (type.name().equals(Type.getInternalName(source))) {
            byMethod.put(method.name(), outcome.rewrite());
          }
        }
      }
      return ClassAssembler.assemble(type, made);
    }
  }
}
