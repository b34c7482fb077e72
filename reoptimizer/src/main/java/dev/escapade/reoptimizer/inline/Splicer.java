package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.LambdaShape;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Replaces one call by guarded copies of its callees. */
final class Splicer {
  private final Graph graph;
  private final Node call;
  private final Resume resume;
  private final List<Node> operands;
  private final List<Node> state;
  private final Cut cut;
  private final Block slow;
  private final Set<Assumption> assumptions = new LinkedHashSet<>();
  private final Map<Resume.Frame, Receivers.Self> selves;

  private Splicer(Graph graph, Node call, Map<Resume.Frame, Receivers.Self> selves) {
    this.graph = graph;
    this.call = call;
    this.selves = selves;
    this.resume = Objects.requireNonNull(call.resume());
    this.operands = List.copyOf(call.operands());
    this.state = List.copyOf(call.state());
    this.cut = Cut.of(graph, call);
    this.slow = graph.newBlock();
    graph
        .end(slow, new Op.Deoptimize(), call.position(), operands, List.of())
        .setResume(resume, state);
  }

  /**
   * Inlines a call.
   *
   * @param complete whether other receivers go to unoptimised code, or make the call and come back
   * @return the call that remains for other receivers, if any
   */
  static @Nullable Node splice(
      Graph graph,
      Node call,
      Map<Dispatch.Target, Callee> bodies,
      boolean complete,
      Map<Resume.Frame, Receivers.Self> selves) {
    return new Splicer(graph, call, selves).run(bodies, complete);
  }

  /** Leaves optimised code instead of making a call. */
  static void abandon(Graph graph, Node call) {
    Splicer splicer = new Splicer(graph, call, Map.of());
    splicer.cut.jump(splicer.slow);
  }

  private @Nullable Node run(Map<Dispatch.Target, Callee> bodies, boolean complete) {
    Member member = Declared.member(call);
    if (member != null) {
      assume(member.context().loader(), Objects.requireNonNull(member.ownerType().resolve()));
    }
    cut.require(
        Condition.NE,
        cut.add(new Synthetic.Guard(assumptions), Kind.INT, List.of()),
        graph.constant(0),
        slow);
    for (Map.Entry<Dispatch.Target, Callee> body : bodies.entrySet()) {
      Block otherwise = test(body.getKey());
      enter(body.getKey(), body.getValue());
      if (otherwise == null) {
        return null;
      }
      cut.moveTo(otherwise);
    }
    if (complete) {
      cut.jump(slow);
      return null;
    }
    Node fallback = cut.add(call.op(), call.kind(), operands);
    cut.finish(fallback);
    return fallback;
  }

  /**
   * Goes on where the target is the right one. Returns the block for the rest, if there is a test.
   */
  private @Nullable Block test(Dispatch.Target target) {
    Node lambda = target.lambda();
    if (lambda != null) {
      Op.Dynamic site = (Op.Dynamic) lambda.op();
      String stored = target.stored();
      if (stored != null) {
        assume(site.context().loader(), site.context());
      }
      if (target.method() != null) {
        // The interface decides which default method runs.
        assume(
            site.context().loader(),
            Objects.requireNonNull(new LambdaShape(site).type().resolve()));
      }
      Op test =
          stored == null
              ? new Synthetic.IsLambda(site.site())
              : new Synthetic.IsStoredLambda(site.context(), stored);
      Node matches = cut.add(test, Kind.INT, operands.subList(0, 1));
      return cut.assume(Condition.NE, matches, graph.constant(0));
    }
    Block otherwise = null;
    Block body = graph.newBlock();
    for (ClassInfo receiver : target.receivers()) {
      assume(receiver.loader(), receiver);
      cut.moveTo(otherwise == null ? cut.block() : otherwise);
      otherwise =
          cut.assume(
              Condition.NE,
              cut.add(new Synthetic.IsExact(receiver), Kind.INT, operands.subList(0, 1)),
              graph.constant(0));
      cut.jump(body);
    }
    return otherwise;
  }

  private void enter(Dispatch.Target target, Callee callee) {
    callee.sources().forEach(source -> assume(source.loader(), source));
    List<Node> arguments = new ArrayList<>(operands);
    MethodInfo method = target.method();
    Node lambda = target.lambda();
    if (lambda != null && method == null) {
      Node receiver = arguments.remove(0);
      Op.Dynamic site = (Op.Dynamic) lambda.op();
      Type[] captured = Type.getArgumentTypes(site.descriptor());
      for (int i = 0; i < captured.length; i++) {
        Op read =
            target.stored() == null
                ? new Synthetic.Capture(site.site(), i)
                : new Synthetic.StoredCapture(site.context(), i, captured[i]);
        arguments.add(i, cut.add(read, Kind.of(captured[i]), List.of(receiver)));
      }
    } else if (method != null && method.isConstructor()) {
      arguments.add(0, cut.add(new Synthetic.Allocate(method.owner()), Kind.REF, List.of()));
    } else if (method != null && method.isStatic()) {
      cut.add(new Op.Initialize(TypeRef.of(method.owner())), Kind.VOID, List.of());
    } else if (method != null && lambda == null && target.receivers().isEmpty()) {
      cut.add(new Op.NullCheck(), Kind.VOID, operands.subList(0, 1));
    }
    Resume.Frame frame =
        new Resume.Frame(callee.graph(), callee.generated(), resume, call.position());
    if (!target.receivers().isEmpty()) {
      selves.put(frame, new Receivers.Self(operands.get(0), target.receivers()));
    }
    Bodies.enter(graph, cut, callee.graph(), callee.copyInto(graph, arguments, frame, state));
  }

  private void assume(Loader asked, ClassInfo type) {
    Assumption.collect(asked, type, assumptions);
  }
}
