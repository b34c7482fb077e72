package dev.escapade.reoptimizer;

import com.github.benmanes.caffeine.cache.Cache;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.emit.CodeSize;
import dev.escapade.reoptimizer.emit.Emitter;
import dev.escapade.reoptimizer.guard.MonitorPairing;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.stream.Fusion;
import dev.escapade.reoptimizer.text.UserLabels;
import dev.escapade.reoptimizer.variant.Variants;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.util.Textifier;
import org.objectweb.asm.util.TraceMethodVisitor;

/**
 * Removes allocations and locks from one method at a time. It is safe for concurrent use, and its
 * results depend only on its arguments and the class world.
 *
 * <p>An {@link Attempt} inlines the calls that make or touch a promising object, then replaces
 * objects by variables. Only then is it known which inlining paid, so the attempt is repeated
 * without the objects that escaped after all. The result keeps three promises:
 *
 * <ul>
 *   <li>Inlined code runs only behind a guard on the classes that it came from, and behind a test
 *       of the exact receiver if the call was virtual.
 *   <li>When a guard fails, virtual objects are allocated, their locks are taken, and the same
 *       frame goes on in a copy of the original code.
 *   <li>An object is real before any code that was not inlined can see it, and from then on its
 *       fields are read from the heap. So nothing is assumed about reflection, native code or later
 *       classes.
 * </ul>
 */
public final class Optimizer {
  /** The most operations in a method that is optimised; the JIT compiles none much larger. */
  public static final int MAX_METHOD_SIZE = 2000;

  /** A method's own bytes count against the 8,000 that C2 inlines into one compilation. */
  public static final int MAX_ADDED_BYTES = 6500;

  /** Code that only probes runs for a moment, and needs no JIT. */
  private static final int MAX_PROBING_BYTES = 30_000;

  private static final int MAX_ATTEMPTS = 8;

  private final Settings settings;
  private final Knowledge knowledge;

  /** How the caches of graphs and summaries have fared, in all. */
  public record CacheUse(long hits, long misses, long size) {}

  public Optimizer(Settings settings) {
    this.settings = settings;
    this.knowledge = Knowledge.create(settings);
  }

  /** The analyses that the optimiser acts on. */
  public Knowledge knowledge() {
    return knowledge;
  }

  /**
   * Optimises one method. An exception from here is a bug.
   *
   * @param token a fresh secret, which the new code's call sites present when they link
   * @param firstLine 0 for a class's first rewrite, and afterwards the last one's {@code nextLine}
   */
  public Outcome optimize(MethodInfo method, Profile profile, long token, int firstLine) {
    if (!method.hasCode() || method.owner().name().contains(Link.Variant.MARK)) {
      return new Outcome(null, List.of(), null);
    }
    try {
      Graph original =
          method.is(Opcodes.ACC_SYNCHRONIZED)
              ? SsaBuilder.build(method)
              : knowledge.graphs().require(method);
      if (original.size() > MAX_METHOD_SIZE) {
        throw new Refusal("the method has more than " + MAX_METHOD_SIZE + " operations");
      }
      UserLabels.Labelled labelled = settings.labels().apply(original);
      if (labelled != null) {
        settings.trace("labels", labelled.graph());
        Outcome outcome = optimize(labelled.graph(), true, profile, token, firstLine);
        if (outcome.rewrite() != null) {
          return labelled.complete(outcome);
        }
      }
      if (profile.focus().isEmpty()
          && original.nodes().stream()
              .noneMatch(
                  node ->
                      Declared.allocates(node)
                          || node.op() instanceof Op.MonitorEnter
                          || (node.isCall() && node.kind() == Kind.REF))) {
        return new Outcome(null, List.of(), null);
      }
      return optimize(original, false, profile, token, firstLine);
    } catch (Refusal refusal) {
      return new Outcome(null, List.of(), refusal.reason());
    }
  }

  /** With {@code changed}, the graph is worth emitting even if the passes remove nothing. */
  private Outcome optimize(
      Graph graph, boolean changed, Profile profile, long token, int firstLine) {
    Variants variants =
        new Variants(
            graph.method(),
            knowledge,
            settings,
            profile.isHot(),
            token,
            (code, own) ->
                search(
                    code,
                    false,
                    own,
                    Variants.PROFILE,
                    Effort.ofVariant(code.graph(), profile),
                    token,
                    0));
    return search(
        Callee.of(graph, List.of(), false),
        changed,
        variants,
        profile,
        Effort.of(graph, profile),
        token,
        firstLine);
  }

  private Outcome search(
      Callee root,
      boolean changed,
      Variants variants,
      Profile profile,
      Effort effort,
      long token,
      int firstLine) {
    Lessons lessons = new Lessons(effort);
    for (int count = 1; ; count++) {
      boolean last = count == MAX_ATTEMPTS;
      Set<Position> abandoned = Set.copyOf(lessons.abandoned.keySet());
      Attempt attempt = new Attempt(knowledge, settings, profile, lessons, root, variants);
      String refusal;
      try {
        if (root.graph().method().name().equals("<clinit>")) {
          return new Outcome(
              null,
              Verdicts.of(root.graph(), attempt, lessons, "a class initialiser runs only once"),
              null);
        }
        Passes.expose(attempt);
        if (!attempt.probes() && lessons.unspread.addAll(Fusion.unfinished(attempt.graph()))) {
          throw new TryAgain("the inner streams of a flatMap would stay");
        }
        boolean mayRepeat = count < MAX_ATTEMPTS - 1 && !attempt.probes();
        Set<Position> hopes = attempt.hopes();
        if (mayRepeat
            && (!hopes.isEmpty() || attempt.ranOverBudget())
            && !attempt.isLean(hopes)
            && attempt.learn(abandoned, hopes)) {
          continue;
        }
        if (!hopes.isEmpty() || attempt.probes()) {
          Passes.optimize(attempt);
        }
        if (mayRepeat
            && !attempt.gains().isEmpty()
            && !attempt.isLean(attempt.gains())
            && attempt.learn(abandoned, attempt.gains())) {
          continue;
        }
        Rewrite rewrite =
            changed || !attempt.gains().isEmpty() || attempt.probes()
                ? finish(attempt, lessons, abandoned, token, firstLine)
                : null;

        return new Outcome(rewrite, Verdicts.of(root.graph(), attempt, lessons, null), null);
      } catch (TryAgain | MonitorPairing.OutOfOrder e) {
        lessons.noRetakes |= e instanceof MonitorPairing.OutOfOrder;
        refusal =
            last
                ? Objects.requireNonNullElse(e.getMessage(), "its locks cannot be retaken in order")
                : null;
      } catch (Refusal e) {
        refusal = !last && effort.extend() ? null : e.reason();
        lessons.settleFor(attempt.gains());
      }
      if (refusal != null) {
        return new Outcome(null, Verdicts.of(root.graph(), attempt, lessons, refusal), refusal);
      }
    }
  }

  /** The result cannot be used, but the lessons now avoid the cause. */
  private static final class TryAgain extends RuntimeException {
    private static final long serialVersionUID = 1;

    TryAgain(String cause) {
      super(cause, null, false, false);
    }
  }

  private Rewrite finish(
      Attempt attempt, Lessons lessons, Set<Position> abandoned, long token, int firstLine) {
    Graph graph = attempt.graph();
    MethodInfo method = graph.method();

    if (lessons.forbidden.addAll(SingletonLambdas.exposedBy(attempt))) {
      throw new TryAgain("an inlined lambda would change its identity");
    }
    int growth = attempt.growth();
    boolean probes = attempt.probes();
    Passes.finish(attempt);
    Rewrite rewrite =
        Emitter.emit(
            graph,
            token,
            Math.max(firstLine, lastLine(method.owner()) + 1),
            attempt.profile().isHot() && !probes);
    int limit =
        probes
            ? MAX_PROBING_BYTES
            : Math.min(CodeSize.JIT_LIMIT, CodeSize.of(method.code()) + MAX_ADDED_BYTES);
    int size = CodeSize.of(rewrite.code());
    if (size > limit) {
      if (probes
          || !((attempt.isLean(attempt.gains()) && attempt.learn(abandoned, attempt.gains()))
              || attempt.shed(0.9 * limit / size))) {
        lessons.budget =
            Math.min(lessons.budget, attempt.profile().isHot() ? growth : lessons.budget) * 2 / 3;
      }
      throw new TryAgain("the rewritten method would be too large for the JIT");
    }
    BiConsumer<String, String> dump = settings.dump();
    if (dump != null) {
      Textifier text = new Textifier();
      rewrite.code().accept(new TraceMethodVisitor(text));
      StringWriter out = new StringWriter();
      text.print(new PrintWriter(out));
      dump.accept(method + " bytecode", out.toString());
    }
    return attempt.variants().attachTo(rewrite);
  }

  private static int lastLine(ClassInfo type) {
    int[] last = {0};
    MethodVisitor lines =
        new MethodVisitor(Opcodes.ASM9) {
          @Override
          public void visitLineNumber(int line, Label start) {
            last[0] = Math.max(last[0], line);
          }
        };
    type.accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] thrown) {
            return lines;
          }
        },
        ClassReader.SKIP_FRAMES);
    return last[0];
  }

  /** Forgets what rests on a class that has changed. */
  public void invalidate(ClassInfo type) {
    // Any graph may have resolved a member of the class, and graphs are cheap to build again.
    knowledge.graphs().cache().invalidateAll();
    knowledge.callees().cache().invalidateAll();
    knowledge.summaries().cache().invalidateAll();
    knowledge.templates().cache().invalidateAll();
    knowledge.receivers().cache().invalidateAll();
    knowledge.futileVariants().cache().invalidateAll();
    knowledge.escapes().invalidate(type.key());
  }

  public CacheUse cacheUse() {
    List<Cache<?, ?>> caches = knowledge.caches();
    return new CacheUse(
        caches.stream().mapToLong(cache -> cache.stats().hitCount()).sum(),
        caches.stream().mapToLong(cache -> cache.stats().missCount()).sum(),
        caches.stream().mapToLong(Cache::estimatedSize).sum());
  }

  public void clearCaches() {
    knowledge.caches().forEach(Cache::invalidateAll);
  }
}
