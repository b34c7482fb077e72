package dev.escapade.agent.locality;

import dev.escapade.agent.graph.Diagram;
import dev.escapade.analysis.locality.Locality;
import dev.escapade.analysis.world.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Draws a {@link Locality}: a box for each node, and an arrow from each user to each site. */
public final class LocalityDiagram {
  private LocalityDiagram() {}

  public static Diagram of(Locality locality) {
    List<Diagram.Vertex> vertices = new ArrayList<>();
    List<Diagram.Edge> edges = new ArrayList<>();
    Map<String, String> groups = new HashMap<>();
    for (Locality.Actor activity : locality.activities()) {
      List<String> label =
          new ArrayList<>(List.of(activity.name() + (activity.many() ? " (many)" : "")));
      activity.runs().forEach(method -> label.add(Names.withoutPackages(method)));
      Diagram.Style style =
          activity.node() == null ? Diagram.Style.UNKNOWN : Diagram.Style.ACTIVITY;
      vertices.add(new Diagram.Vertex(activity.name(), label, style, group(activity.node())));
      groups.put(activity.name(), group(activity.node()));
    }
    for (Locality.Allocation site : locality.sites()) {
      String id = "site " + vertices.size();
      String group = group(site.node());
      vertices.add(
          new Diagram.Vertex(
              id,
              List.of(
                  LocalityText.title(site),
                  Names.withoutPackages(site.className()),
                  LocalityText.verdict(site)),
              site.verdict() == Locality.Verdict.CONFINED
                  ? Diagram.Style.CONFINED
                  : Diagram.Style.SHARED,
              group));
      for (Locality.Use use : site.activities()) {
        String from = groups.getOrDefault(use.activity(), "");
        Diagram.Style style =
            from.isEmpty()
                ? Diagram.Style.OUTSIDE
                : group.isEmpty() || group.equals(from) ? Diagram.Style.FLOW : Diagram.Style.REMOTE;
        String label = use.work() + use.cost() == 0 ? "" : LocalityText.estimates(use);
        edges.add(new Diagram.Edge(use.activity(), id, style, label));
      }
    }
    return new Diagram(locality.version(), "locality", vertices, edges);
  }

  private static String group(@Nullable Integer node) {
    return node == null ? "" : "node " + node;
  }
}
