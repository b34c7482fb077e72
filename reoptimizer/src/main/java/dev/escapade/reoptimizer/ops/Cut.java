package dev.escapade.reoptimizer.ops;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The hole that a node leaves when it is cut out, to be filled with any number of paths. */
public final class Cut extends Cursor {
  private final Block after;
  private final @Nullable Node result;

  private Cut(Graph graph, Node node, Block head, @Nullable Block handler, Block after) {
    super(graph, head, node.position(), handler);
    this.after = after;
    // The first input belongs to the edge from the node itself, which is now unreachable.
    this.result =
        node.kind() == Kind.VOID
            ? null
            : graph.addPhi(after, node.kind(), node.position(), List.of(graph.zero(node.kind())));
    if (result == null) {
      node.remove();
    } else {
      node.replaceWith(result);
    }
  }

  /** Removes a node that is neither a phi nor a terminator. */
  public static Cut of(Graph graph, Node node) {
    Block head = node.block();
    Block landing = head.landingOf(node);
    Block handler = landing == null ? null : graph.shareHandler(landing);
    Block after = graph.splitAfter(node);
    graph.splitBefore(node);
    return new Cut(graph, node, head, handler, after);
  }

  /** Ends the current path, which yields {@code value} in place of the node's result. */
  public void finish(@Nullable Node value) {
    jump(after);
    if (result != null) {
      result.inputs().add(Objects.requireNonNull(value));
    }
  }
}
