package dev.escapade.reoptimizer;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.reoptimizer.shape.LambdaShape;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A lambda that captures nothing is one object in its own class, and is another where its
 * expression has been inlined. That is harmless as long as it is only called.
 */
final class SingletonLambdas {
  private SingletonLambdas() {}

  /** The inlined calls whose lambdas could be told from the original ones. */
  static List<Position> exposedBy(Attempt attempt) {
    List<Position> calls = new ArrayList<>();
    List<List<Node>> uses = attempt.graph().uses();
    Set<Block> leaving = leaving(attempt.graph());
    for (Node node : attempt.graph().nodes()) {
      Position call = node.position().caller();
      if (call != null
          && node.op() instanceof Op.Dynamic site
          && site.isLambda()
          && node.inputs().isEmpty()
          && !leaving.contains(node.block())
          && !(attempt.shapes().of(node) instanceof LambdaShape shape
              && isOnlyCalled(node, shape, uses, leaving))) {
        calls.add(call);
      }
    }
    return calls;
  }

  /** The blocks that lead only out of optimised code, where the contract allows another object. */
  private static Set<Block> leaving(Graph graph) {
    Set<Block> leaving = new HashSet<>();
    List<Block> blocks = graph.blocks();
    for (int i = blocks.size() - 1; i >= 0; i--) {
      Block block = blocks.get(i);
      if (block.successors().isEmpty()
          ? block.terminator().op() instanceof Op.Deoptimize
          : leaving.containsAll(block.successors())
              && block.nodes().stream()
                  .noneMatch(node -> node.op() instanceof Op.Invoke && node.mayThrow())) {
        leaving.add(block);
      }
    }
    return leaving;
  }

  private static boolean isOnlyCalled(
      Node lambda, LambdaShape shape, List<List<Node>> uses, Set<Block> leaving) {
    List<Node> names = new ArrayList<>(List.of(lambda));
    for (int i = 0; i < names.size(); i++) {
      Node name = names.get(i);
      for (Node user : uses.get(name.id())) {
        if (leaving.contains(user.block()) || isBlind(user, name, shape) || names.contains(user)) {
          continue;
        } else if (!user.isPhi()) {
          return false;
        }
        names.add(user);
      }
    }
    return true;
  }

  private static boolean isBlind(Node user, Node lambda, LambdaShape shape) {
    Op op = user.op();
    return op instanceof Op.NullCheck
        || (op instanceof Op.If && user.inputs().stream().anyMatch(Node::isNull))
        || (op instanceof Op.Invoke call
            && call.isVirtual()
            && user.inputs().lastIndexOf(lambda) == 0
            && shape.implementsMethod(call.member()));
  }
}
