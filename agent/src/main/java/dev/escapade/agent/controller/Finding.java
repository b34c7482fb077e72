package dev.escapade.agent.controller;

import dev.escapade.agent.Snapshot;
import dev.escapade.analysis.ir.Position;
import dev.escapade.reoptimizer.Decision;
import java.util.List;

/**
 * A decision as text, which keeps no class file alive.
 *
 * @param rootLine the line of the compiled method that contains the site, or the call that leads to
 *     it
 */
record Finding(Snapshot.Site site, int rootLine) {
  static Finding of(Decision decision, String compiledIn) {

    Snapshot.Frame at = frame(decision.position());
    return new Finding(
        new Snapshot.Site(
            at.className(),
            at.method(),
            at.line(),
            decision.type().intern(),
            decision.verdict(),
            decision.reason().intern(),
            decision.subject(),
            decision.chain().stream().map(Finding::frame).toList(),
            compiledIn,
            null,
            null),
        decision.position().outermost().line());
  }

  private static Snapshot.Frame frame(Position position) {
    return new Snapshot.Frame(
        position.context().name().replace('/', '.').intern(),
        position.method().name().intern(),
        position.line());
  }

  boolean gains() {
    return site.verdict() != Decision.Verdict.KEPT;
  }

  boolean elidesLock() {
    return gains() && site.subject() == Decision.Subject.LOCK;
  }

  /** This finding once its rewrite is not in place. */
  Finding kept(String reason) {
    if (!gains()) {
      return this;
    }
    return new Finding(
        new Snapshot.Site(
            site.className(),
            site.method(),
            site.line(),
            site.type(),
            Decision.Verdict.KEPT,
            reason,
            site.subject(),
            List.of(),
            site.compiledIn(),
            null,
            null),
        rootLine);
  }
}
