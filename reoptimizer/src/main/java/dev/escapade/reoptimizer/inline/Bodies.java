package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.ops.Cut;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connects the exits of a copied method to the code around its call. */
public final class Bodies {
  private Bodies() {}

  /** Fills the current path of a cut with a copied method. */
  public static void enter(Graph graph, Cut cut, Graph source, Copier copier) {
    cut.jump(copier.block(source.entry()));
    List<Block> blocks = source.blocks().stream().map(copier::block).toList();
    connect(
        graph,
        blocks,
        cut.handler(),
        end -> {
          cut.moveTo(end.block());
          cut.finish(end.inputs().isEmpty() ? null : end.input(0));
        });
  }

  /**
   * Hands each return to {@code onReturn}, and what would leave by exception to a shared handler.
   */
  public static void connect(
      Graph graph, List<Block> blocks, @Nullable Block handler, Consumer<Node> onReturn) {
    List<Node> nodes = blocks.stream().flatMap(block -> block.all().stream()).toList();
    for (Node node : nodes) {
      if (node.op() instanceof Op.Return) {
        onReturn.accept(node);
      } else if (handler != null && node.op() instanceof Op.Throw) {
        graph.cover(
            graph.insertBefore(node, new Op.NullCheck(), Kind.VOID, node.inputs()), handler);
        graph.throwTo(node.block(), node.input(0), handler, node.position());
      } else if (handler != null && node.mayThrow() && node.block().landingOf(node) == null) {
        graph.cover(node, handler);
      }
    }
  }
}
