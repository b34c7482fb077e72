package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.escape.Fate;
import dev.escapade.analysis.escape.Fates;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Focus;
import dev.escapade.reoptimizer.Knowledge;
import dev.escapade.reoptimizer.shape.LambdaShape;
import java.util.HashMap;
import java.util.Map;

/**
 * Finds the calls of JDK code within which a sampled object is made and dies, as the iterator of
 * {@code Collections.max} does. The JDK is never rewritten, so such an object goes only if that
 * code is inlined.
 */
final class JdkGarbage {
  private static final String LAMBDA_BODY = "lambda$";

  private final Knowledge knowledge;
  private final Focus focus;
  private final Results results;
  private final Map<MethodInfo, Boolean> known = new HashMap<>();

  JdkGarbage(Attempt attempt, Results results) {
    this.knowledge = attempt.knowledge();
    this.focus = attempt.profile().focus();
    this.results = results;
  }

  /** Whether one of the methods that a call may run makes such garbage. */
  boolean mayBeMadeBy(Node call) {
    if (focus.isEmpty()
        || !(call.op() instanceof Op.Invoke invoke)
        || !focus.passes(call.position())) {
      return false;
    }
    MethodInfo target = Declared.target(call);
    if (target != null) {
      return isMadeBy(target);
    }
    // A lambda's own frame is hidden, so samples show only its body.
    Member member = invoke.member();
    boolean function = Results.isFunction(member);
    return focus.shares().keySet().stream()
        .filter(site -> site.owner().startsWith("java."))
        .filter(
            site ->
                site.method().equals(member.name())
                    || (function && site.method().startsWith(LAMBDA_BODY)))
        .anyMatch(site -> isMadeAt(call, site));
  }

  private boolean isMadeAt(Node call, Focus.Site site) {
    ClassInfo owner = call.position().context().loader().find(site.owner().replace('.', '/'));
    return owner != null
        && owner.methods().stream()
            .anyMatch(method -> method.name().equals(site.method()) && isMadeBy(method));
  }

  /** Whether a target of such a call is one that does. */
  boolean isMadeBy(Dispatch.Target target) {
    Node lambda = target.lambda();
    MethodInfo method =
        target.method() == null && lambda != null && lambda.op() instanceof Op.Dynamic site
            ? new LambdaShape(site).body().method()
            : target.method();
    return method != null && isMadeBy(method);
  }

  private boolean isMadeBy(MethodInfo method) {
    if (!method.owner().isPlatform() || !focus.passes(method)) {
      return false;
    }
    Boolean made = known.putIfAbsent(method, false);
    if (made == null) {
      Graph code = knowledge.graphs().find(method);
      made = code != null && isMadeIn(code);
      known.put(method, made);
    }
    return made;
  }

  private boolean isMadeIn(Graph code) {
    Fates fates = new Fates(code, true, knowledge.summaries()::fate);
    for (Node node : code.nodes()) {
      if (focus.passes(node.position())
          && ((isSample(node) && fates.of(node) instanceof Fate.Spared) || mayBeMadeBy(node))) {
        return true;
      }
    }
    return false;
  }

  private boolean isSample(Node node) {
    return Declared.allocates(node)
        || (node.kind() == Kind.REF
            && node.op() instanceof Op.Invoke
            && results.returnsSample(node));
  }
}
