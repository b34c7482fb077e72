package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.variant.Argument;
import java.util.List;
import java.util.Objects;

/**
 * Chooses what stands in for a call: the callee itself, or a bridge to a lambda, record or variant.
 */
final class BodyChoice {
  private static final int MAX_RECURSION = 2;

  /** Each link of {@code f.andThen(g).andThen(h)} runs the same body. */
  private static final int MAX_COMPOSITION = 4;

  private BodyChoice() {}

  /**
   * The code to inline for one target of a call.
   *
   * @throws Refusal with the rest of a sentence that starts with the callee's name
   */
  static Callee of(
      Attempt attempt,
      Node call,
      Dispatch.Target target,
      List<Argument> arguments,
      boolean wantsResult,
      boolean inLoop) {
    MethodInfo method = target.method();
    Node lambda = target.lambda();
    if (!attempt.settings().enabled("inline")) {
      throw new Refusal("is not inlined, since inlining is disabled");
    } else if (attempt.isForbidden(call.position())) {
      throw new Refusal("hands out a lambda whose identity would change");
    } else if (nesting(call) >= Inliner.MAX_DEPTH) {
      throw new Refusal("is more than " + Inliner.MAX_DEPTH + " calls deep");
    } else if (lambda != null && method == null) {
      return LambdaBridge.of(
          (LambdaShape) Objects.requireNonNull(attempt.shapes().of(lambda)), host(lambda));
    } else if (RecordBridge.models(call.op())) {
      return RecordBridge.of((Op.Dynamic) call.op(), host(call));
    } else if (method == null || (method.isConstructor() && attempt.shapes().of(call) == null)) {
      throw new Refusal("cannot be inlined");
    }
    int active = 0;
    for (Position at = call.position(); at != null; at = at.caller()) {
      active += at.method().equals(method) ? 1 : 0;
    }
    Callee bridge =
        attempt
            .variants()
            .bridge(method, arguments, wantsResult, active, Inliner.isVirtual(call), inLoop);
    if (bridge != null) {
      return bridge;
    } else if (active >= copies(call, target)) {
      throw new Refusal("is recursive");
    }
    return attempt.knowledge().callees().require(method);
  }

  /** How often a method may be inlined into itself. A test of the receiver bounds the recursion. */
  private static int copies(Node call, Dispatch.Target target) {
    if (target.lambda() != null || Objects.requireNonNull(call.resume()).frame().generated()) {
      return MAX_COMPOSITION;
    }
    return target.receivers().isEmpty() ? 1 : MAX_RECURSION;
  }

  private static int nesting(Node call) {
    int depth = 0;
    for (Resume at = call.resume(); at != null; at = at.frame().caller()) {
      depth += at.frame().generated() ? 0 : 1;
    }
    return depth - 1;
  }

  /** The method that holds a call site's instruction. */
  private static MethodInfo host(Node site) {
    return site.position().method();
  }
}
