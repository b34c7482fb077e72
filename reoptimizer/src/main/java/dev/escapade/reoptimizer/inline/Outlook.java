package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.escape.Fate;
import dev.escapade.analysis.escape.Fates;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import java.util.Objects;
import java.util.Set;
import org.objectweb.asm.Opcodes;

/** What will become of the pursued objects, as far as one round of inlining can tell. */
final class Outlook {
  final Fates fates;
  private final Attempt attempt;
  private final Set<Node> stuck;

  /** The {@code stuck} calls are those that will never be inlined. */
  Outlook(Attempt attempt, Set<Node> stuck) {
    this.attempt = attempt;
    this.stuck = stuck;
    this.fates = new Fates(attempt.graph(), true, this::fate);
  }

  private Fate fate(Node call, int parameter) {
    if (stuck.contains(call)) {
      return new Fate.Escapes(call, parameter);
    }
    return Declared.allocates(call) && !(call.op() instanceof Op.Construct)
        ? new Fate.Spared()
        : attempt.knowledge().summaries().fate(call, parameter);
  }

  void giveUpOnHopelessObjects() {
    for (Node node : attempt.graph().nodes()) {
      if (!attempt.pursues(node)
          || !Objects.requireNonNull(attempt.shapes().of(node)).allocates()) {
        continue;
      }
      if (fates.isCold(node.block())) {
        attempt.giveUp(node, Escape.at(node, "it is made only on the way to or from an exception"));
      } else if (fates.of(node) instanceof Fate.Escapes escape && !mayBeLocked(node)) {

        attempt.giveUp(node, attempt.explain(escape.user(), escape.operand()));
      }
    }
  }

  /** An object that escapes in the end can still lose the locks that come before. */
  boolean mayBeLocked(Node site) {
    return attempt.settings().enabled("locks")
        && fates.uses(site).stream()
            .anyMatch(
                user -> {
                  Member member =
                      user.op() instanceof Op.Invoke && user.input(0).equals(site)
                          ? Declared.member(user)
                          : null;
                  MethodInfo called = member == null ? null : member.method();
                  ClassInfo type = Objects.requireNonNull(attempt.shapes().of(site)).exactClass();
                  MethodInfo target =
                      called == null || type == null ? null : Hierarchy.select(type, called);
                  return user.op() instanceof Op.MonitorEnter
                      || (target != null
                          && target.is(Opcodes.ACC_SYNCHRONIZED)
                          && !stuck.contains(user));
                });
  }
}
