package dev.escapade.agent.graph;

import dev.escapade.agent.Log;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A drawing. Its JSON is these records, so add components but never rename one. */
public record Diagram(int version, String view, List<Vertex> nodes, List<Edge> edges) {

  /** How a node or an edge is drawn. */
  public enum Style {
    BLOCK(""),
    VALUE(""),
    PHI("shape=ellipse, fillcolor=\"#dbeafe\""),
    EXIT("shape=ellipse, fillcolor=\"#dcfce7\""),
    METHOD(""),
    UNREACHABLE("style=\"dashed,filled\", fillcolor=\"#fee2e2\""),
    UNKNOWN("shape=octagon, fillcolor=\"#fef9c3\""),
    ACTIVITY("shape=ellipse, fillcolor=\"#dbeafe\""),
    CONFINED("fillcolor=\"#dcfce7\""),
    SHARED("fillcolor=\"#ffedd5\""),
    REMOTE("color=\"#dc2626\", fontcolor=\"#dc2626\", penwidth=2"),
    FLOW(""),
    ARGUMENT("color=\"#2563eb\", fontcolor=\"#2563eb\""),
    RESULT("color=\"#15803d\", constraint=false"),
    EXCEPTION("color=\"#dc2626\", style=dashed"),
    DIRECT(""),
    MONOMORPHIC("color=\"#15803d\", penwidth=2"),
    POLYMORPHIC("color=\"#ea580c\""),
    REFERENCE("style=dotted"),
    OUTSIDE("color=\"#9ca3af\", style=dashed");

    private final String attributes;

    Style(String attributes) {
      this.attributes = attributes;
    }
  }

  /** A node, drawn in one box with the others of its {@code group} unless that is empty. */
  public record Vertex(String id, List<String> label, Style kind, String group) {}

  /** An arrow between two ids. */
  public record Edge(String from, String to, Style kind, String label) {}

  /** The drawing for Graphviz, line by line. */
  public List<String> dot() {
    List<String> lines =
        new ArrayList<>(
            List.of(
                "digraph " + quote(view) + " {",
                "  graph [fontname=Helvetica, fontsize=11, labeljust=l, color=\"#9ca3af\", rankdir="
                    + (view.equals("calls") || view.equals("locality") ? "LR" : "TB")
                    + "];",
                "  node [fontname=monospace, fontsize=10, shape=box, style=filled, fillcolor=\"#f9fafb\", height=0.3];",
                "  edge [fontname=Helvetica, fontsize=9];"));
    Map<String, Integer> numbers = new HashMap<>();
    Map<String, List<Vertex>> groups = new LinkedHashMap<>();
    for (Vertex node : nodes) {
      numbers.put(node.id, numbers.size());
      groups.computeIfAbsent(node.group, key -> new ArrayList<>()).add(node);
    }
    groups.forEach(
        (group, members) -> {
          lines.add(
              group.isEmpty()
                  ? "  {"
                  : "  subgraph cluster" + lines.size() + " { label=" + quote(group) + ";");
          for (Vertex node : members) {
            String label =
                node.label.stream()
                    .map(Diagram::escape)
                    .collect(Collectors.joining(node.kind == Style.BLOCK ? "\\l" : "\\n"));
            lines.add(
                "    n"
                    + numbers.get(node.id)
                    + attributes(label + (node.kind == Style.BLOCK ? "\\l" : ""), node.kind));
          }
          lines.add("  }");
        });
    edges.forEach(
        edge ->
            lines.add(
                "  n"
                    + numbers.get(edge.from)
                    + " -> n"
                    + numbers.get(edge.to)
                    + attributes(escape(edge.label), edge.kind)));
    lines.add("}");
    return lines;
  }

  private static String attributes(String label, Style style) {
    return " [label=\""
        + label
        + "\""
        + (style.attributes.isEmpty() ? "" : ", " + style.attributes)
        + "];";
  }

  private static String quote(String text) {
    return '"' + escape(text) + '"';
  }

  /** Keeps a name text, in ASCII, and short enough to draw. */
  private static String escape(String text) {
    StringBuilder out = new StringBuilder();
    Log.printable(text)
        .codePoints()
        .limit(160)
        .forEach(
            c ->
                out.append(
                    c == '"' || c == '\\'
                        ? "\\" + (char) c
                        : c == '&' || c > '~'
                            ? "&#"
                                + (Character.isSurrogate((char) c) && c <= 0xFFFF ? 0xFFFD : c)
                                + ";"
                            : Character.toString(c)));
    return out.toString();
  }
}
