package dev.escapade.analysis.ir;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The analyses of a graph's edges, each made when it is first asked for. Ask {@link Graph#flow}
 * again after an edit. Threads that share a graph may race here, since all answers are immutable.
 */
public final class ControlFlow {
  private final Graph graph;
  private @Nullable Dominators dominators;
  private @Nullable ColdBlocks cold;
  private @Nullable List<Loop> loops;

  ControlFlow(Graph graph) {
    this.graph = graph;
  }

  public Dominators dominators() {
    Dominators known = dominators;
    if (known == null) {
      known = new Dominators(graph);
      dominators = known;
    }
    return known;
  }

  public ColdBlocks cold() {
    ColdBlocks known = cold;
    if (known == null) {
      known = new ColdBlocks(graph);
      cold = known;
    }
    return known;
  }

  List<Loop> loops() {
    List<Loop> known = loops;
    if (known == null) {
      known = List.copyOf(Loop.find(graph, dominators()));
      loops = known;
    }
    return known;
  }
}
