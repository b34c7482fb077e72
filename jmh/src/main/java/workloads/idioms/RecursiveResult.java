package workloads.idioms;

import org.jspecify.annotations.Nullable;
import workloads.Workload;

/** Each level of a recursion returns a small result object. */
public final class RecursiveResult implements Workload {
  record Node(@Nullable Node left, @Nullable Node right, int value) {}

  record Stats(int height, long sum) {}

  private final @Nullable Node root = build(0, 1000);

  private static @Nullable Node build(int from, int to) {
    if (from >= to) return null;
    int middle = (from + to) >>> 1;
    return new Node(build(from, middle), build(middle + 1, to), middle);
  }

  private static Stats stats(@Nullable Node node) {
    if (node == null) return new Stats(0, 0);
    Stats left = stats(node.left());
    Stats right = stats(node.right());
    return new Stats(
        1 + Math.max(left.height(), right.height()), left.sum() + right.sum() + node.value());
  }

  @Override
  public long run() {
    Stats stats = stats(root);
    return stats.sum() * 31 + stats.height();
  }
}
