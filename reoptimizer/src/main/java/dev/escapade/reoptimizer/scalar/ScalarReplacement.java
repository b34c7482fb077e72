package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.escape.LocalEscapes;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.InstanceShape;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.simplify.DeadCode;
import dev.escapade.reoptimizer.simplify.Simplifier;
import dev.escapade.reoptimizer.simplify.Unroller;
import dev.escapade.reoptimizer.text.ViewShape;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Turns objects into variables, one {@link Web} at a time and containers before their contents.
 * Once a container is gone, what it held are ordinary values and phis, and its materialisations are
 * ordinary escapes of those, so nesting needs no treatment of its own.
 *
 * <p>An object stays virtual until a use needs it, and is allocated there, at most once. Where
 * paths disagree, it is carried as its slots and a reference that is null while it is still
 * virtual:
 *
 * <pre>
 * p = new Point(x);              p.x = x; p.ref = null;
 * if (rare) list.add(p);    →    if (rare) { p.ref = materialize(p.x); list.add(p.ref); }
 * return p.x;                    return p.ref == null ? p.x : p.ref.x;
 * </pre>
 */
public final class ScalarReplacement {
  private ScalarReplacement() {}

  public static void run(Attempt attempt) {
    Graph graph = attempt.graph();
    Set<Node> pending = new HashSet<>();
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Op.Construct && attempt.pursues(node)) {
        attempt.giveUp(node, attempt.explain(node, -1));
      } else if (isCandidate(attempt, node)) {
        pending.add(node);
      }
    }
    replaceAll(attempt, pending, true);
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Synthetic.IsLambda || node.op() instanceof Synthetic.Capture) {
        node.replaceWith(graph.zero(node.kind()));
      }
    }
    Simplifier.run(attempt);
  }

  /**
   * Replaces some objects while calls can still be inlined. Those made during their lives no longer
   * can.
   */
  public static void replaceEarly(Attempt attempt, Set<Node> objects) {
    replaceAll(attempt, new HashSet<>(objects), false);
  }

  /** A call's resume is no use of an object, and cannot describe a virtual one. */
  private static boolean dropResumes(List<Web> webs, List<List<Node>> uses) {
    boolean dropped = false;
    for (Web web : webs) {
      for (Node value : web.values()) {
        for (Node user : uses.get(value.id())) {
          if (user.isCall() && user.resume() != null) {
            user.setResume(null, List.of());
            dropped = true;
          }
        }
      }
    }
    return dropped;
  }

  private static void replaceAll(Attempt attempt, Set<Node> pending, boolean last) {
    Graph graph = attempt.graph();
    Set<Node> tried = new HashSet<>();
    while (true) {
      attempt.spend();
      int known = graph.nodeBound();
      List<List<Node>> uses = graph.uses();
      List<Web> webs =
          Web.all(
              graph.nodes().stream().filter(pending::contains).toList(), uses, attempt.shapes());
      if (webs.isEmpty()) {
        return;
      } else if (!last && dropResumes(webs, uses)) {
        DeadCode.remove(graph);
        continue;
      }
      Web web = Collections.min(webs, Comparator.comparingInt(each -> rank(each, webs, uses)));
      // A loop's bound may be a field of the container that has just gone.
      if (attempt.settings().enabled("unroll")
          && Unroller.run(
              graph,
              array -> web.sites().containsKey(array) && array.op() instanceof Op.NewArray)) {
        Simplifier.run(attempt);
        graph.nodes().stream()
            .filter(node -> node.id() >= known && isCandidate(attempt, node))
            .forEach(pending::add);
        continue;
      }
      if (BulkAccesses.expand(graph, web, uses)) {
        graph.clean();
        continue;
      }
      pending.removeAll(web.sites().keySet());
      tried.addAll(web.sites().keySet());
      if (replace(attempt, web)) {
        Simplifier.run(attempt);
        // An array's length, or what it is cloned from, may have been a field of the web's objects.
        graph.nodes().stream()
            .filter(
                node ->
                    last
                        && node.op() instanceof Op.NewArray
                        && node.mayThrow()
                        && isCandidate(attempt, node)
                        && tried.add(node))
            .forEach(pending::add);
        attempt.settings().trace("scalar " + web.sites().keySet(), graph);
      }
    }
  }

  private static boolean isCandidate(Attempt attempt, Node node) {
    return node.op() instanceof Synthetic.Allocate
        || node.op() instanceof Synthetic.Deferred
        || (attempt.pursues(node)
            && !(node.op() instanceof Op.Construct)
            && !(attempt.shapes().of(node) instanceof ViewShape));
  }

  /**
   * Contents come after their containers, and arguments after the receivers that select their
   * callees.
   */
  private static int rank(Web web, List<Web> webs, List<List<Node>> uses) {
    int rank = 1;
    for (Node value : web.values()) {
      for (Node user : uses.get(value.id())) {
        Node holder =
            user.op() instanceof Op.Dynamic || user.op() instanceof Synthetic.Deferred
                ? user
                : LocalEscapes.directEscape(user, user.inputs().lastIndexOf(value)) != null
                    ? user.input(0)
                    : null;
        if (holder != null
            && webs.stream()
                .anyMatch(other -> !other.equals(web) && leadsTo(holder, other, new HashSet<>()))) {
          return 2;
        }
        rank =
            user.op() instanceof Synthetic.IsLambda || user.op() instanceof Synthetic.IsExact
                ? 0
                : rank;
      }
    }
    return rank;
  }

  /** Whether a value is one of a web's, or is loaded from one. */
  private static boolean leadsTo(Node value, Web web, Set<Node> seen) {
    boolean load =
        (value.op() instanceof Op.Field field && !field.isStatic())
            || value.op() instanceof Op.ArrayLoad
            || value.op() instanceof Synthetic.Capture;
    List<Node> from =
        load ? value.inputs().subList(0, 1) : value.isPhi() ? value.inputs() : List.of();
    return web.contains(value)
        || (seen.add(value) && from.stream().anyMatch(input -> leadsTo(input, web, seen)));
  }

  private static boolean replace(Attempt attempt, Web web) {
    Graph graph = attempt.graph();
    WebAnalysis analysis = new WebAnalysis(attempt, web);
    ColdBlocks cold = graph.flow().cold();
    Set<Block> deoptimizing = new HashSet<>();
    for (int i = graph.blocks().size() - 1; i >= 0; i--) {
      Block block = graph.blocks().get(i);
      if (block.terminator().op() instanceof Op.Deoptimize
          || (!block.successors().isEmpty() && deoptimizing.containsAll(block.successors()))) {
        deoptimizing.add(block);
      }
    }
    boolean worthwhile = false;
    for (Map.Entry<Node, Integer> site : web.sites().entrySet()) {
      Shape shape = web.shapes().get(site.getValue());
      // An object whose constructor was inlined is better made in one piece, even if it always is
      // made.
      worthwhile |= !shape.allocates() || shape instanceof InstanceShape;
      if (shape.allocates()
          && attempt.pursues(site.getKey())
          && analysis.isReached(site.getKey().block())) {
        worthwhile |=
            new Prospect(attempt, analysis, cold, deoptimizing, site.getKey(), site.getValue())
                .report();
      }
    }
    if (worthwhile) {
      new WebRewriter(graph, web, analysis).run();
    }
    return worthwhile;
  }
}
