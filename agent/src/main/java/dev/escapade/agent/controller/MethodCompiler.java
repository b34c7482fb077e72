package dev.escapade.agent.controller;

import dev.escapade.agent.options.Options;
import dev.escapade.agent.profile.ReceiverProfile;
import dev.escapade.agent.world.Questions;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.annotation.Check;
import dev.escapade.analysis.escape.Lifetime;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.ClassAssembler;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.text.UserLabels;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Runs the optimiser, and keeps its failures from going any further. Safe inside a transformation.
 */
final class MethodCompiler {
  private final Optimizer optimizer;
  private final Restrictions restrictions;
  private final Ledger ledger;
  private final @Nullable Dump dump;
  private final Tokens tokens = new Tokens();
  private final Queue<ClassInfo> outdated = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean allOutdated = new AtomicBoolean();

  MethodCompiler(Options options, Restrictions restrictions, Ledger ledger) {
    Path folder = options.dump();
    Dump files = folder == null ? null : new Dump(folder, ledger.log());
    this.dump = files;
    this.restrictions = restrictions;
    this.ledger = ledger;
    Optimizer made =
        new Optimizer(
            new Settings(
                options.disable(),
                files == null ? null : files::stage,
                restrictions::mayInline,
                new UserLabels(
                    options.types(), problem -> ledger.log().warnOnce(problem, problem))));
    this.optimizer = made;
    ledger.cacheUseFrom(made::cacheUse);
  }

  /**
   * Compiles a method. A refusal or failure is counted, and gives a compilation without a rewrite.
   */
  Compilation compile(MethodInfo method, ReceiverProfile profile, int firstLine) {
    MethodKey key = MethodKey.of(method);
    long epoch = restrictions.epoch();
    long start = System.nanoTime();
    Questions questions = new Questions();
    ReceiverProfile.Use use = profile.use();
    Rewrite rewrite = null;
    long fingerprint = 0;
    List<Finding> findings = List.of();
    boolean failed = false;
    try {
      dropOutdated();
      Outcome outcome =
          questions.during(() -> optimizer.optimize(method, use, tokens.next(), firstLine));
      if (outcome.refusal() != null) {
        ledger.refusal(key.toString(), outcome.refusal());
      }
      String label = key.toString();
      findings = outcome.decisions().stream().map(decision -> Finding.of(decision, label)).toList();
      fingerprint = outcome.rewrite() == null ? 0 : method.owner().fingerprint();
      rewrite = outcome.rewrite();
    } catch (Refusal refusal) {
      ledger.refusal(key.toString(), refusal.reason());
    } catch (RuntimeException | Error e) {
      failed = true;
      ledger.failure(key, e);
    }
    if (dump != null) {
      dump.finish(key, failed || rewrite != null);
    }
    ledger.analysed(System.nanoTime() - start);
    return new Compilation(
        key, fingerprint, firstLine, epoch, rewrite, findings, use.answers(), questions);
  }

  /** A fresh guide to where sampled objects die. */
  Lifetime lifetime() {
    dropOutdated();
    return new Lifetime(optimizer.knowledge().graphs(), optimizer.knowledge().summaries());
  }

  /** Verifies and counts a class's annotation, if it has one. */
  Check verify(ClassInfo type) {
    dropOutdated();
    Check check = optimizer.knowledge().annotations().verify(type);
    ledger.annotation(type, check);
    return check;
  }

  /** The class file with these rewrites, or null after a refusal or failure, which is counted. */
  byte @Nullable [] assemble(ClassInfo original, List<Rewrite> rewrites) {
    try {
      byte[] bytes = ClassAssembler.assemble(original, rewrites);
      if (dump != null) {
        dump.classFile(original.name(), bytes);
      }
      return bytes;
    } catch (Refusal refusal) {
      ledger.refusal(original.name().replace('/', '.'), refusal.reason());
    } catch (RuntimeException | Error e) {
      ledger.failure(
          "cannot assemble " + original.name().replace('/', '.') + ", which keeps its code", e);
    }
    return null;
  }

  /** Drops, before the next compilation, what was derived from a class. It takes no lock. */
  void outdated(ClassInfo type) {
    outdated.add(type);
  }

  /** The same for everything, as when a class that was missing has appeared. */
  void allOutdated() {
    allOutdated.set(true);
  }

  void dropOutdated() {
    if (allOutdated.getAndSet(false)) {
      optimizer.clearCaches();
    }
    for (ClassInfo type = outdated.poll(); type != null; type = outdated.poll()) {
      optimizer.invalidate(type);
    }
  }

  /** Frees the caches. */
  void release() {
    allOutdated();
    dropOutdated();
  }
}
