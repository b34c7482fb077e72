package dev.escapade.agent.graph;

import dev.escapade.agent.graph.Diagram.Style;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Printer;
import dev.escapade.analysis.view.CallGraph;
import dev.escapade.analysis.view.InterproceduralView;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Turns the analyses' graphs into drawings. */
public final class Diagrams {
  private static final String CALLER = "unknown caller";
  private static final String CALLEE = "unknown callee";

  private final Graphs graphs;
  private final Map<String, Diagram.Vertex> nodes = new LinkedHashMap<>();
  private final Set<Diagram.Edge> edges = new LinkedHashSet<>();

  private Diagrams(Graphs graphs) {
    this.graphs = graphs;
  }

  /**
   * The blocks of each method.
   *
   * @throws Refusal if one has no SSA form
   */
  public static Diagram ssa(List<MethodInfo> methods, Graphs graphs) {
    Diagrams drawing = new Diagrams(graphs);
    methods.forEach(
        method -> graphs.require(method).blocks().forEach(block -> drawing.block(method, block)));
    return drawing.finish("ssa");
  }

  /**
   * The values of each method, with the calls to it and the parameters and exits of its callees.
   */
  public static Diagram interprocedural(List<MethodInfo> methods, CallGraph calls, Graphs graphs) {
    Diagrams drawing = new Diagrams(graphs);
    InterproceduralView view = new InterproceduralView(calls, graphs);
    for (MethodInfo method : methods) {
      drawing.values(method);
      view.boundaryOf(method).forEach(drawing::join);
      calls.sitesIn(method).forEach(site -> view.edgesOf(site).forEach(drawing::join));
    }
    return drawing.finish("interprocedural");
  }

  /** These methods, with their callers and callees. */
  public static Diagram calls(List<MethodInfo> methods, CallGraph calls, Graphs graphs) {
    Diagrams drawing = new Diagrams(graphs);
    Set<MethodInfo> chosen = new HashSet<>(methods);
    for (MethodInfo method : methods) {
      String id = drawing.method(method, calls);
      if (calls.hasUnknownCaller(method)) {
        drawing.edge(drawing.unknown(CALLER), id, Style.OUTSIDE, "");
      }
      calls.callersOf(method).forEach(site -> drawing.call(site, method, calls));
      for (CallGraph.Site site : calls.sitesIn(method)) {
        site.targets().forEach(target -> drawing.call(site, target, calls));
        if (site.unknown()) {
          drawing.edge(id, drawing.unknown(CALLEE), Style.OUTSIDE, "");
        }
      }
    }
    for (MethodInfo taker : calls.methods()) {
      calls.referencesIn(taker).stream()
          .filter(target -> chosen.contains(taker) || chosen.contains(target))
          .forEach(
              target ->
                  drawing.edge(
                      drawing.method(taker, calls),
                      drawing.method(target, calls),
                      Style.REFERENCE,
                      ""));
    }
    return drawing.finish("calls");
  }

  private Diagram finish(String view) {
    return new Diagram(1, view, List.copyOf(nodes.values()), List.copyOf(edges));
  }

  private String node(String id, List<String> label, Style style, String group) {
    nodes.putIfAbsent(id, new Diagram.Vertex(id, label, style, group));
    return id;
  }

  private void edge(String from, String to, Style style, String label) {
    edges.add(new Diagram.Edge(from, to, style, label));
  }

  private String unknown(String name) {
    return node(name, List.of(name), Style.UNKNOWN, "");
  }

  private static String id(MethodInfo method) {
    return Names.of(method.owner()) + "#" + method.name() + method.descriptor();
  }

  private static String title(MethodInfo method) {
    return Names.of(method.owner())
        + "#"
        + method.name()
        + Names.withoutPackages(Names.parameters(method));
  }

  private static String text(Node node) {
    boolean placed =
        node.position().line() >= 0
            && !node.isPhi()
            && !(node.op() instanceof Op.Goto || node.op() instanceof Op.Param);
    return Names.withoutPackages(Printer.line(node))
        + (placed ? "  :" + node.position().line() : "");
  }

  private void block(MethodInfo method, Block block) {
    List<String> label =
        new ArrayList<>(
            List.of(block + (block.phis().isEmpty() ? "" : " from " + block.predecessors())));
    block.all().forEach(node -> label.add("  " + text(node)));
    String id = node(id(method) + " " + block, label, Style.BLOCK, title(method));
    Op end = block.terminator().op();
    for (int i = 0; i < block.successors().size(); i++) {
      int index = i;
      String condition =
          end instanceof Op.If
              ? String.valueOf(i == 0)
              : !(end instanceof Op.Switch choice)
                  ? ""
                  : i == 0
                      ? "default"
                      : choice.cases().entrySet().stream()
                          .filter(each -> each.getValue() == index)
                          .map(each -> each.getKey().toString())
                          .collect(Collectors.joining(", "));
      edge(
          id,
          id(method) + " " + block.successor(i),
          end instanceof Op.Try && i == 1 ? Style.EXCEPTION : Style.FLOW,
          condition);
    }
  }

  private String value(MethodInfo method, Node node) {
    return node(
        id(method) + " v" + node.id(),
        List.of(text(node)),
        node.isPhi() || node.op() instanceof Op.Param ? Style.PHI : Style.VALUE,
        title(method));
  }

  private void values(MethodInfo method) {
    Graph graph = graphs.find(method);
    for (Node node : graph == null ? List.<Node>of() : graph.nodes()) {
      node.inputs().stream()
          .filter(input -> !input.isConstant())
          .forEach(input -> edge(value(method, input), value(method, node), Style.FLOW, ""));
    }
  }

  private void join(InterproceduralView.Edge edge) {
    Style style =
        switch (edge.flow()) {
          case ARGUMENT -> Style.ARGUMENT;
          case RESULT -> edge.to() instanceof InterproceduralView.Exit ? Style.FLOW : Style.RESULT;
          case EXCEPTION -> Style.EXCEPTION;
        };
    edge(vertex(edge.from()), vertex(edge.to()), style, Objects.toString(edge.value(), ""));
  }

  private String vertex(InterproceduralView.Vertex vertex) {
    if (vertex instanceof InterproceduralView.Value value) {
      String id = id(value.method()) + " v" + value.id();
      return nodes.containsKey(id)
          ? id
          : value(
              value.method(),
              graphs.require(value.method()).nodes().stream()
                  .filter(node -> node.id() == value.id())
                  .findFirst()
                  .orElseThrow());
    } else if (vertex instanceof InterproceduralView.Exit exit) {
      String name = exit.exceptional() ? "exceptional exit" : "normal exit";
      return node(id(exit.method()) + " " + name, List.of(name), Style.EXIT, title(exit.method()));
    }
    return unknown(vertex == InterproceduralView.Unknown.CALLER ? CALLER : CALLEE);
  }

  private String method(MethodInfo method, CallGraph calls) {
    String name = method.name() + Names.withoutPackages(Names.parameters(method));
    boolean reachable = calls.isReachable(method);
    return node(
        id(method),
        reachable ? List.of(name) : List.of(name, "unreachable"),
        reachable ? Style.METHOD : Style.UNREACHABLE,
        Names.of(method.owner()));
  }

  private void call(CallGraph.Site site, MethodInfo target, CallGraph calls) {
    int line = site.call().position().line();
    edge(
        method(site.caller(), calls),
        method(target, calls),
        site.isMonomorphic()
            ? Style.MONOMORPHIC
            : site.isVirtual() ? Style.POLYMORPHIC : Style.DIRECT,
        line < 0 ? "" : ":" + line);
  }
}
