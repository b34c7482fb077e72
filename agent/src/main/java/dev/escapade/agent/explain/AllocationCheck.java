package dev.escapade.agent.explain;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.Loader;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import dev.escapade.reoptimizer.Decision;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;

/**
 * Finds what a call of one method still allocates under the eager mode. A callee's allocation is
 * judged by the outermost method that inlined it, or else by the callee's own compilation. Paths
 * that can only end in an exception do not count.
 */
final class AllocationCheck {
  private static final int MAX_METHODS = 2_000;
  private static final int MAX_DEPTH = 100;

  private final Explainer explainer;
  private final Loader loader;
  private final Set<MethodInfo> compiled = new HashSet<>();
  private final Set<Explanation.Site> allocations = new LinkedHashSet<>();
  private final Set<String> unchecked = new TreeSet<>();
  private boolean complete = true;

  AllocationCheck(Explainer explainer, Loader loader) {
    this.explainer = explainer;
    this.loader = loader;
  }

  Explanation.Expectation of(MethodInfo method) {
    compile(method, null);
    return new Explanation.Expectation(
        Names.of(method),
        complete && allocations.isEmpty(),
        List.copyOf(allocations),
        List.copyOf(unchecked));
  }

  /** Checks a method that runs its own code, called at {@code caller}. */
  private void compile(MethodInfo method, @Nullable Position caller) {
    if (!compiled.add(method)) {
      return;
    }
    if (compiled.size() > MAX_METHODS || (caller != null && caller.depth() > MAX_DEPTH)) {
      complete = false;
      unchecked.add("calls beyond " + MAX_METHODS + " methods or " + MAX_DEPTH + " frames");
      return;
    }
    Map<Position, Decision> decisions = new HashMap<>();
    Set<Map.Entry<Position, MethodInfo>> inlined = new HashSet<>();
    for (Decision decision :
        explainer.decisions(explainer.compile(List.of(method), () -> {}).get(0))) {
      if (decision.subject() == Decision.Subject.ALLOCATION) {
        decisions.put(decision.position(), decision);
        for (Position at = decision.position(); at.caller() != null; at = at.caller()) {
          inlined.add(Map.entry(at.caller(), at.method()));
        }
        report(decision, caller);
      }
    }
    new Walk(decisions, inlined, caller).through(method, null);
  }

  private void report(Decision decision, @Nullable Position caller) {
    if (decision.verdict() != Decision.Verdict.REMOVED && !onlyThrows(decision.position())) {
      allocations.add(
          Explanation.Site.of(
              new Decision(
                  decision.subject(),
                  decision.position().inlinedAt(caller),
                  decision.type(),
                  decision.verdict(),
                  decision.reason(),
                  decision.chain()),
              true));
    }
  }

  private boolean onlyThrows(Position position) {
    for (Position at = position; at != null; at = at.caller()) {
      Graph graph = explainer.graphs().find(at.method());
      if (graph != null) {
        Set<Block> returning = returning(graph);
        int index = at.index();
        if (graph.nodes().stream()
            .anyMatch(
                node ->
                    node.position().index() == index
                        && (node.isCall() || Explainer.allocates(node))
                        && !returning.contains(node.block()))) {
          return true;
        }
      }
    }
    return false;
  }

  /** The blocks from which the method can return, or go round a loop, with nothing thrown. */
  private static Set<Block> returning(Graph graph) {
    Set<Block> throwing = new HashSet<>();
    for (boolean changed = true; changed; ) {
      changed = false;
      for (Block block : graph.blocks()) {
        Op end = block.terminator().op();
        List<Block> next =
            end instanceof Op.Try ? block.successors().subList(0, 1) : block.successors();
        changed |= !(end instanceof Op.Return) && throwing.containsAll(next) && throwing.add(block);
      }
    }
    Set<Block> returning = new HashSet<>(graph.blocks());
    returning.removeAll(throwing);
    return returning;
  }

  /** Follows the calls of one compiled method and of the code inlined into it. */
  private final class Walk {
    final Map<Position, Decision> decisions;
    final Set<Map.Entry<Position, MethodInfo>> inlined;
    final @Nullable Position caller;

    Walk(
        Map<Position, Decision> decisions,
        Set<Map.Entry<Position, MethodInfo>> inlined,
        @Nullable Position caller) {
      this.decisions = decisions;
      this.inlined = inlined;
      this.caller = caller;
    }

    void through(MethodInfo method, @Nullable Position call) {
      Graph graph = explainer.graphs().find(method);
      if (graph == null) {
        complete &= !method.hasCode();
        if (method.hasCode()
            || !method.owner().isPlatform()
            || Kind.of(Type.getReturnType(method.descriptor())) == Kind.REF) {
          unchecked.add(
              Names.of(method) + (method.hasCode() ? " cannot be analysed" : " is native"));
        }
        return;
      }
      Set<Block> returning = returning(graph);
      for (Node node : graph.nodes()) {
        if (returning.contains(node.block())) {
          visit(node, node.position().inlinedAt(call));
        }
      }
    }

    private void visit(Node node, Position at) {
      if (Explainer.allocates(node) && !decisions.containsKey(at)) {
        report(
            new Decision(
                Decision.Subject.ALLOCATION,
                at,
                Explainer.typeOf(node),
                Decision.Verdict.KEPT,
                "it stays in the inlined code",
                List.of()),
            caller);
      }
      if (node.op() instanceof Op.Dynamic site && site.isLambda()) {
        // Whoever gets the lambda may run it.
        if (site.arguments().get(1) instanceof Handle body) {
          MethodInfo target =
              Hierarchy.resolveMethod(
                  site.context(), body.getOwner(), body.getName(), body.getDesc());
          if (target != null
              && target.hasCode()
              && inlined.stream().noneMatch(each -> each.getValue().equals(target))) {
            compile(target, at.inlinedAt(caller));
          }
        }
      } else if (Declared.member(node) != null
          && !Declared.isBoxing(node)
          && !Declared.isArrayClone(node)) {
        for (MethodInfo target : targets(node, at)) {
          if (inlined.contains(Map.entry(at, target)) || !target.hasCode()) {
            through(target, at);
          } else {
            compile(target, at.inlinedAt(caller));
          }
        }
      }
    }

    private Set<MethodInfo> targets(Node call, Position at) {
      MethodInfo only = Declared.target(call);
      if (only != null) {
        return Set.of(only);
      }
      Member member = Objects.requireNonNull(Declared.member(call));
      MethodInfo resolved = member.method();
      ClassInfo named = member.ownerType().resolve();
      Set<MethodInfo> targets = new LinkedHashSet<>();
      inlined.stream()
          .filter(each -> each.getKey().equals(at) && each.getValue().name().equals(member.name()))
          .map(Map.Entry::getValue)
          .sorted(Comparator.comparing(MethodInfo::toString))
          .forEach(targets::add);
      if (resolved != null && named != null) {
        ClassInfo exact =
            call.input(0).op() instanceof Op.Construct made
                ? made.constructor().ownerType().resolve()
                : null;
        List<ClassInfo> receivers = new ArrayList<>(List.of(exact != null ? exact : named));
        if (exact == null && !named.isPlatform()) {
          receivers.addAll(loader.subtypesOf(named));
        }
        receivers.stream()
            .filter(ClassInfo::isConcrete)
            .map(type -> Hierarchy.select(type, resolved))
            .filter(Objects::nonNull)
            .forEach(targets::add);
        if (exact != null || (!named.isPlatform() && !targets.isEmpty())) {
          return targets;
        }
      }
      unchecked.add(
          member
              + " at "
              + Explanation.Step.of(at)
              + (resolved == null ? " was not found" : " has unknown receivers"));
      return targets;
    }
  }
}
