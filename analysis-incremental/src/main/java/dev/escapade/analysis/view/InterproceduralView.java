package dev.escapade.analysis.view;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A second view of the same SSA nodes. A parameter is a phi over the arguments of its callers, and
 * a call's result a phi over the exits of its callees. Each method has one normal and one
 * exceptional exit, so m callers and n exits cost 2m + n edges. Nothing is copied.
 */
public final class InterproceduralView {
  private final CallGraph calls;
  private final Graphs graphs;

  /** What an edge joins. */
  public sealed interface Vertex {}

  /** A node of a method's graph. */
  public record Value(MethodInfo method, int id) implements Vertex {}

  /** Where all returns of a method meet, or all its exceptions. */
  public record Exit(MethodInfo method, boolean exceptional) implements Vertex {}

  /** Whatever is outside the program. */
  public enum Unknown implements Vertex {
    CALLER,
    CALLEE
  }

  /** What passes along an edge. */
  public enum Flow {
    ARGUMENT,
    RESULT,
    EXCEPTION
  }

  /** One input of an interprocedural phi. The edge of an argument starts at its call. */
  public record Edge(Vertex from, Vertex to, Flow flow, @Nullable Node value) {}

  public InterproceduralView(CallGraph calls, Graphs graphs) {
    this.calls = calls;
    this.graphs = graphs;
  }

  /** The edges from a method's returns and throws to its exits, and on to and from its callers. */
  public List<Edge> boundaryOf(MethodInfo method) {
    List<Edge> edges = new ArrayList<>();
    Graph graph = graphs.find(method);
    for (Node node : graph == null ? List.<Node>of() : graph.nodes()) {
      boolean returns = node.op() instanceof Op.Return;
      if (returns
          || node.op() instanceof Op.Throw
          || (node.mayThrow() && node.block().landingOf(node) == null && node.isCall())) {
        edges.add(
            new Edge(
                new Value(method, node.id()),
                new Exit(method, !returns),
                returns ? Flow.RESULT : Flow.EXCEPTION,
                null));
      }
    }
    calls.callersOf(method).forEach(site -> connect(site, method, edges));
    if (calls.hasUnknownCaller(method)) {
      parameters(method)
          .forEach(
              parameter ->
                  edges.add(
                      new Edge(
                          Unknown.CALLER, new Value(method, parameter.id()), Flow.ARGUMENT, null)));
      edges.add(new Edge(new Exit(method, false), Unknown.CALLER, Flow.RESULT, null));
      edges.add(new Edge(new Exit(method, true), Unknown.CALLER, Flow.EXCEPTION, null));
    }
    return edges;
  }

  /** The edges between a call and its callees. */
  public List<Edge> edgesOf(CallGraph.Site site) {
    List<Edge> edges = new ArrayList<>();
    site.targets().forEach(target -> connect(site, target, edges));
    if (site.unknown()) {
      Value call = new Value(site.caller(), site.call().id());
      edges.add(new Edge(call, Unknown.CALLEE, Flow.ARGUMENT, null));
      edges.add(new Edge(Unknown.CALLEE, call, Flow.RESULT, null));
      edges.add(new Edge(Unknown.CALLEE, handler(site), Flow.EXCEPTION, null));
    }
    return edges;
  }

  private List<Node> parameters(MethodInfo method) {
    Graph graph = graphs.find(method);
    return graph == null ? List.of() : graph.parameters();
  }

  private void connect(CallGraph.Site site, MethodInfo target, List<Edge> edges) {
    Node call = site.call();
    Value vertex = new Value(site.caller(), call.id());
    int shift = Declared.parameter(call, 0);
    List<Node> parameters = parameters(target);
    for (int i = 0; i < Math.min(parameters.size(), call.inputs().size() + shift); i++) {
      edges.add(
          new Edge(
              vertex,
              new Value(target, parameters.get(i).id()),
              Flow.ARGUMENT,
              i < shift ? call : call.input(i - shift)));
    }
    edges.add(new Edge(new Exit(target, false), vertex, Flow.RESULT, null));
    edges.add(new Edge(new Exit(target, true), handler(site), Flow.EXCEPTION, null));
  }

  /** The node that catches a call's exception, or else the call, which passes it to the exit. */
  private static Value handler(CallGraph.Site site) {
    Block landing = site.call().block().landingOf(site.call());
    return new Value(
        site.caller(),
        (landing == null || landing.nodes().isEmpty() ? site.call() : landing.nodes().get(0)).id());
  }
}
