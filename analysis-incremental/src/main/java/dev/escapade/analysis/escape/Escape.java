package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Position;
import java.util.ArrayList;
import java.util.List;

/**
 * Why a reference is not bound.
 *
 * @param chain the calls that pass it on, then the place that {@code reason} is about
 */
public record Escape(String reason, List<Position> chain) {
  public static Escape at(Node node, String reason) {
    return new Escape(reason, List.of(node.position()));
  }

  /** The same escape, reached through a call at this position. */
  public Escape through(Position call) {
    List<Position> longer = new ArrayList<>(List.of(call));
    longer.addAll(chain);
    return new Escape(reason, List.copyOf(longer));
  }
}
