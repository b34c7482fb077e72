package dev.escapade.reoptimizer;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Checker;
import dev.escapade.reoptimizer.guard.GuardPruning;
import dev.escapade.reoptimizer.guard.MonitorPairing;
import dev.escapade.reoptimizer.guard.SlowPaths;
import dev.escapade.reoptimizer.inline.Inliner;
import dev.escapade.reoptimizer.lock.ConfinedLocks;
import dev.escapade.reoptimizer.scalar.ScalarReplacement;
import dev.escapade.reoptimizer.simplify.Simplifier;
import dev.escapade.reoptimizer.text.Builders;
import dev.escapade.reoptimizer.text.Views;
import dev.escapade.reoptimizer.variant.Carriers;
import java.util.List;
import java.util.function.Consumer;

/** The passes, in order. The driver owns dumps and checks, and names the pass in a failure. */
final class Passes {
  private record Pass(String name, Consumer<Attempt> run) {}

  /** These bring the whole life of objects into view. */
  private static final List<Pass> EXPOSING =
      List.of(new Pass("simplify", Simplifier::run), new Pass("inline", Inliner::run));

  /** These remove objects and locks. */
  private static final List<Pass> OPTIMIZING =
      List.of(
          new Pass("guards", GuardPruning::run),
          new Pass("scalar", ScalarReplacement::run),
          new Pass("substrings", Views::run),
          new Pass("concat", Builders::run),
          new Pass("confined", ConfinedLocks::announce));

  /** These make the result fit for the emitter. */
  private static final List<Pass> FINISHING =
      List.of(
          new Pass("guards", GuardPruning::run),
          new Pass("confined", ConfinedLocks::drop),
          new Pass("slow-paths", SlowPaths::run),
          new Pass("variants", Carriers::lower),
          new Pass("monitors", MonitorPairing::run));

  private Passes() {}

  static void expose(Attempt attempt) {
    run(EXPOSING, attempt);
  }

  static void optimize(Attempt attempt) {
    run(OPTIMIZING, attempt);
  }

  static void finish(Attempt attempt) {
    run(FINISHING, attempt);
    Checker.check(attempt.graph());
  }

  private static void run(List<Pass> passes, Attempt attempt) {
    for (Pass pass : passes) {
      try {
        pass.run.accept(attempt);
        attempt.settings().trace(pass.name, attempt.graph());
      } catch (Refusal | MonitorPairing.OutOfOrder e) {
        throw e;
      } catch (RuntimeException e) {
        throw new IllegalStateException(
            "pass " + pass.name + " failed on " + attempt.graph().method(), e);
      }
    }
  }
}
