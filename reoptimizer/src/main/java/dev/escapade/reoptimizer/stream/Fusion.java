package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.reoptimizer.Assumption;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.inline.Bodies;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.ops.Cursor;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Replaces a pipeline by a loop at its terminal operation. The source becomes a guard and a test of
 * its operands, which fall back to the original pipeline in unoptimised code. The loop is inlined
 * as a generated frame, so that the calls of its lambdas can be inlined, and can deoptimise, in
 * turn.
 */
public final class Fusion {
  private final Attempt attempt;
  private final Graph graph;
  private final Pipeline pipeline;

  private Fusion(Attempt attempt, Pipeline pipeline) {
    this.attempt = attempt;
    this.graph = attempt.graph();
    this.pipeline = pipeline;
  }

  /** Fuses or probes every pipeline that it can, and says whether the graph has changed. */
  public static boolean run(Attempt attempt) {
    boolean changed = false;
    while (attempt.settings().enabled("streams") && fuseOne(attempt)) {
      attempt.graph().mergeBlocks();
      changed = true;
    }
    return changed;
  }

  /** The ends of the pipelines whose {@code flatMap} is left with streams, after all inlining. */
  public static List<Position> unfinished(Graph graph) {
    return graph.nodes().stream()
        .filter(Spread::isEdge)
        .map(edge -> Callee.written(edge.position()))
        .toList();
  }

  /** Whether a method has a stream, and so loops even if its code does not. */
  public static boolean hasStream(Graph graph) {
    return graph.nodes().stream().anyMatch(node -> Pipeline.produced(node) != null);
  }

  private static boolean fuseOne(Attempt attempt) {
    Graph graph = attempt.graph();
    List<Node> starts = graph.nodes().stream().filter(Fusion::mayStart).toList();
    if (starts.isEmpty()) {
      return false;
    }
    List<List<Node>> uses = graph.uses();
    ColdBlocks cold = new ColdBlocks(graph);
    for (Node start : starts) {
      Pipeline pipeline = cold.isCold(start.block()) ? null : Pipeline.from(start, uses);
      if (pipeline != null && new Fusion(attempt, pipeline).fuse(uses)) {
        return true;
      }
    }
    return false;
  }

  private static boolean mayStart(Node node) {
    Element element = node.resume() == null ? null : Pipeline.produced(node);
    return element != null
        && Pipeline.member(node).method() != null
        && (CollectionSource.matches(node) || fixedSource(node, element) != null);
  }

  /** The source that a call is whatever its operands are, or null. */
  private static @Nullable Source fixedSource(Node call, Element element) {
    Source indexed = IndexedSource.of(call, element);
    return indexed != null ? indexed : IteratedSource.of(call, element);
  }

  private boolean fuse(List<List<Node>> uses) {
    if (pipeline.spreads() && !attempt.maySpread(Callee.written(pipeline.terminal().position()))) {
      return false;
    }
    Node call = pipeline.source();
    Source source = fixedSource(call, Objects.requireNonNull(Pipeline.produced(call)));
    boolean probe = false;
    if (source == null) {
      Profile.Receivers seen = attempt.receivers(call);
      probe =
          seen == null && attempt.profile().probing() && CollectionSource.madeHere(call) == null;
      source = CollectionSource.of(call, seen);
    }
    Callee loop = source == null ? null : loopOver(source);
    if (source == null || loop == null) {
      return false;
    }
    if (probe) {
      graph.insertBefore(
          call, new Synthetic.Probe(call.position().key()), Kind.VOID, List.of(call.input(0)));
      call.setResume(null, List.of());
      return true;
    }
    provideForBystanders();
    pipeline.written().forEach(attempt::fused);
    List<Node> arguments = new ArrayList<>(admit(source, loop));
    Node collector = unusedCollector(uses);
    for (Node operation : pipeline.operations()) {
      List<Node> own = List.copyOf(Pipeline.arguments(operation));

      if (pipeline.isOfEdge(operation)) {
        Cut.of(graph, operation).finish(graph.constant(null));
        own.forEach(identity -> Cut.of(graph, identity).finish(graph.constant(null)));
      } else {
        arguments.addAll(own);
        replace(operation, own, loop, arguments, collector);
      }
    }
    if (collector != null) {
      attempt.fused(collector);
      collector.replaceWith(graph.constant(null));
    }
    return true;
  }

  /**
   * A call that runs while the pipeline is half built, as one that makes a comparator does, needs
   * the stream to deoptimise. It gets one that is built only then, or else stays a call.
   */
  private void provideForBystanders() {
    if (pipeline.edge() >= 0 || !attempt.settings().enabled("scalar")) {
      pipeline.bystanders().forEach(bystander -> bystander.setResume(null, List.of()));
      return;
    }
    Map<Node, Node> deferred = new HashMap<>();
    for (Node call :
        pipeline.bystanders().isEmpty()
            ? List.<Node>of()
            : pipeline.calls().subList(0, pipeline.calls().size() - 1)) {
      List<Node> operands =
          call.operands().stream().map(each -> deferred.getOrDefault(each, each)).toList();
      deferred.put(
          call,
          graph.insertAfter(
              call, new Synthetic.Deferred((Op.Invoke) call.op()), Kind.REF, operands));
    }
    pipeline
        .bystanders()
        .forEach(
            bystander -> bystander.inputs().replaceAll(each -> deferred.getOrDefault(each, each)));
  }

  private @Nullable Callee loopOver(Source source) {
    try {
      Callee loop = LoopWriter.write(pipeline, source);

      return graph.size() + loop.graph().size() <= attempt.budget(true) ? loop : null;
    } catch (Refusal notModelled) {
      return null;
    }
  }

  /** The call that makes a collector which the loop does without, if only the pipeline uses it. */
  private @Nullable Node unusedCollector(List<List<Node>> uses) {
    Node terminal = pipeline.terminal();
    Node last = terminal.operands().get(terminal.operands().size() - 1);
    return Pipeline.member(terminal).name().equals("collect")
            && Containers.filledBy(last) != null
            && uses.get(last.id()).size() == 1
        ? last
        : null;
  }

  private List<Node> admit(Source source, Callee loop) {
    Node call = pipeline.source();
    List<Node> operands = List.copyOf(call.operands());
    Block slow = graph.newBlock();
    deoptimize(slow, call, operands);
    Set<Assumption> assumptions = new LinkedHashSet<>();
    for (ClassInfo modelled : loop.sources()) {
      for (ClassInfo type :
          Objects.requireNonNullElse(Hierarchy.supertypes(modelled), List.of(modelled))) {
        assumptions.add(new Assumption(type.loader(), type.key(), type.fingerprint()));
      }
    }
    Cut cut = Cut.of(graph, call);
    Node guard = cut.add(new Synthetic.Guard(assumptions), Kind.INT, List.of());
    cut.require(Condition.NE, guard, cut.constant(0), slow);
    List<Node> values = source.admit(graph, cut, operands, slow);
    cut.finish(graph.constant(null));
    // Until the block that the cut left behind is gone, the values do not dominate what follows.
    graph.clean();
    return values;
  }

  private void deoptimize(Block block, Node call, List<Node> operands) {
    graph
        .end(block, new Op.Deoptimize(), call.position(), operands, List.of())
        .setResume(call.resume(), call.state());
  }

  private void replace(
      Node operation, List<Node> own, Callee loop, List<Node> arguments, @Nullable Node collector) {
    Resume resume = Objects.requireNonNull(operation.resume());
    List<Node> state = List.copyOf(operation.state());
    Block illegal = rejection(operation, own);
    Cut cut = Cut.of(graph, operation);
    Type[] types = Type.getArgumentTypes(Pipeline.member(operation).descriptor());
    for (int i = 0; i < types.length; i++) {
      Node argument = own.get(i);
      if (types[i].getSort() == Type.OBJECT) {
        if (!types[i].getInternalName().equals(Hierarchy.OBJECT) && !argument.equals(collector)) {
          cut.require(Condition.NE, argument, graph.constant(null), illegal);
        }
      } else if (!operation.equals(pipeline.terminal()) && !isCount(argument)) {
        Node sign =
            cut.add(new Op.Arith(Opcodes.LCMP), Kind.INT, List.of(argument, graph.constant(0L)));
        cut.require(Condition.GE, sign, cut.constant(0), illegal);
      }
    }
    if (!operation.equals(pipeline.terminal())) {
      cut.finish(graph.constant(null));
      return;
    }
    Resume.Frame frame = new Resume.Frame(loop.graph(), true, resume, operation.position());
    Copier copier = loop.copyInto(graph, arguments, frame, state);
    loop.graph().nodes().stream().filter(Node::isCall).map(copier::node).forEach(this::spareEffort);
    Bodies.enter(graph, cut, loop.graph(), copier);
  }

  /**
   * A hash set and a sort would take all the inlining that a method gets, and keep their objects.
   */
  private void spareEffort(Node call) {
    Member member = Declared.member(call);
    if (member != null && member.is("java/util/HashSet", "<init>")) {
      attempt.giveUp(call, Escape.at(call, "it holds the elements of a stream"));
    } else if (member != null && member.is("java/util/Arrays", "sort")) {
      call.setResume(null, List.of());
    }
  }

  private static boolean isCount(Node argument) {
    return argument.op() instanceof Op.Const constant
        && constant.value() instanceof Long count
        && count >= 0;
  }

  /** Has the JDK itself reject an illegal argument, which it does on an empty stream as on any. */
  private Block rejection(Node operation, List<Node> own) {
    String stream = Pipeline.consumed(operation).stream();
    Member empty =
        new Member(operation.position().context(), stream, "empty", "()L" + stream + ";", true);
    Block block = graph.newBlock();
    List<Node> operands = new ArrayList<>(own);
    operands.add(
        0,
        new Cursor(graph, block, operation.position(), null)
            .addSafe(
                new Op.Invoke(Opcodes.INVOKESTATIC, empty),
                Kind.REF,
                operation.position(),
                List.of()));
    deoptimize(block, operation, operands);
    return block;
  }
}
