package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.types.Confinement;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.lock.ConfinedLocks;
import dev.escapade.reoptimizer.simplify.Simplifier;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Inlines the methods that lock a real but confined receiver, and those that it runs under a lock,
 * so that {@link ConfinedLocks} has the whole locked code in view.
 */
final class LockingCalls {
  private static final int MAX_ROUNDS = 6;

  /** How many calls on {@code this} may lie between a method and its lock. */
  private static final int MAX_DISTANCE = 2;

  private final Attempt attempt;
  private final Graph graph;
  private final Map<Node, ClassInfo> confined = new LinkedHashMap<>();

  private LockingCalls(Attempt attempt) {
    this.attempt = attempt;
    this.graph = attempt.graph();
  }

  /** Runs while calls still have their resumes. */
  static void inline(Attempt attempt) {
    LockingCalls calls = new LockingCalls(attempt);
    calls.findReceivers();
    for (int round = 0; round < MAX_ROUNDS && calls.round(); round++) {
      Simplifier.run(attempt);
    }
  }

  private void findReceivers() {
    List<Node> receivers =
        graph.nodes().stream()
            .filter(node -> isOpen(node) && ConfinedLocks.mayBeOwn(attempt, node.input(0)))
            .filter(call -> isUnderLock(call) || locks(named(call), MAX_DISTANCE))
            .map(call -> call.input(0))
            .toList();
    Confinement proof =
        receivers.isEmpty() || !attempt.settings().enabled("inline")
            ? null
            : ConfinedLocks.prove(attempt);
    for (Node receiver : receivers) {
      ClassInfo type = proof == null ? null : proof.classOf(receiver);
      if (type != null) {
        confined.put(receiver, type);
      }
    }
  }

  private boolean isOpen(Node node) {
    return node.resume() != null
        && node.op() instanceof Op.Invoke invoke
        && invoke.opcode() != Opcodes.INVOKESTATIC
        && !invoke.member().name().equals("<init>")
        && attempt.mayInlineForResult(node.position())
        && !attempt.isForbidden(node.position());
  }

  private static @Nullable MethodInfo named(Node call) {
    return Objects.requireNonNull(Declared.member(call)).method();
  }

  private static boolean isUnderLock(Node call) {
    Resume resume = Objects.requireNonNull(call.resume());
    return resume.locks() + resume.frame().lockBase() > 0;
  }

  private boolean locks(@Nullable MethodInfo method, int distance) {
    if (method == null || method.isStatic() || method.is(Opcodes.ACC_SYNCHRONIZED)) {
      return method != null && !method.isStatic();
    }
    // Most classes lock nothing, and their code need not be read to tell.
    Graph code =
        distance > 0 && hasSynchronizedMethod(method.owner())
            ? attempt.knowledge().graphs().find(method)
            : null;
    return code != null
        && code.nodes().stream()
            .filter(
                node -> !node.inputs().isEmpty() && node.input(0).equals(code.parameters().get(0)))
            .anyMatch(
                node ->
                    node.op() instanceof Op.MonitorEnter
                        || (node.op() instanceof Op.Invoke && locks(named(node), distance - 1)));
  }

  private static boolean hasSynchronizedMethod(ClassInfo type) {
    return type.methods().stream().anyMatch(method -> method.is(Opcodes.ACC_SYNCHRONIZED));
  }

  private boolean round() {
    if (confined.isEmpty()) {
      return false;
    }
    Map<Node, ClassInfo> classes = new HashMap<>();
    confined.forEach((value, type) -> classes.put(value.current(), type));
    int[] depths = Loop.depths(graph);
    ColdBlocks cold = new ColdBlocks(graph);
    List<Node> calls =
        graph.nodes().stream()
            .filter(node -> isOpen(node) && classes.containsKey(node.input(0)))
            .filter(call -> !cold.isCold(call.block()))
            .sorted(Comparator.comparingInt(call -> -depths[call.block().id()]))
            .toList();
    Map<Node, Map<Dispatch.Target, Callee>> planned = new LinkedHashMap<>();
    int size = graph.size();
    for (Node call : calls) {
      Dispatch.Target target = target(call, Objects.requireNonNull(classes.get(call.input(0))));
      Callee body = body(call, target.method());
      if (body != null
          && size + body.graph().size() <= attempt.budget(depths[call.block().id()] > 0)) {
        size += body.graph().size();
        attempt.inlined(call, List.of(call.input(0)), body.graph().size());
        planned.put(call, Map.of(target, body));
      }
    }
    planned.forEach((call, bodies) -> Splicer.splice(graph, call, bodies, true, new HashMap<>()));
    return !planned.isEmpty();
  }

  private static Dispatch.Target target(Node call, ClassInfo type) {
    MethodInfo certain = Declared.target(call);
    MethodInfo named = named(call);
    boolean selects =
        certain == null
            && named != null
            && !named.isStatic()
            && call.op() instanceof Op.Invoke invoke
            && invoke.isVirtual()
            && TypeRef.of(type).isSubtypeOf(invoke.member().ownerType()) == Answer.YES;
    return selects
        ? new Dispatch.Target(
            Hierarchy.select(type, Objects.requireNonNull(named)), List.of(type), null)
        : new Dispatch.Target(certain, List.of(), null);
  }

  private @Nullable Callee body(Node call, @Nullable MethodInfo method) {
    try {
      return method != null
              && call.position().depth() < Inliner.MAX_DEPTH
              && (isUnderLock(call) || locks(method, MAX_DISTANCE))
          ? attempt.knowledge().callees().require(method)
          : null;
    } catch (Refusal stays) {
      return null;
    }
  }
}
