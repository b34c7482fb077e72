package dev.escapade.analysis.ir;

import java.util.Arrays;
import java.util.List;

/** The dominator tree of a clean graph, by the iterative method of Cooper, Harvey and Kennedy. */
public final class Dominators {
  private final List<Block> order;
  private final int[] rank;
  private final int[] parent;
  private final int[] first;
  private final int[] size;

  public Dominators(Graph graph) {
    order = graph.blocks();
    rank = new int[graph.blockBound()];
    for (int i = 0; i < order.size(); i++) {
      rank[order.get(i).id()] = i;
    }
    parent = new int[order.size()];
    Arrays.fill(parent, -1);
    parent[0] = 0;
    // Without a cycle, one pass in this order is enough.
    boolean cyclic = false;
    for (boolean changed = true; changed; changed &= cyclic) {
      changed = false;
      for (int i = 1; i < order.size(); i++) {
        int common = -1;
        List<Block> predecessors = order.get(i).predecessors();
        for (int edge = 0; edge < predecessors.size(); edge++) {
          int other = rank[predecessors.get(edge).id()];
          cyclic |= other >= i;
          if (parent[other] >= 0) {
            common = common < 0 ? other : meet(parent, common, other);
          }
        }
        changed |= parent[i] != common;
        parent[i] = common;
      }
    }
    size = new int[order.size()];
    for (int i = order.size() - 1; i >= 0; i--) {
      size[i]++;
      if (i > 0) {
        size[parent[i]] += size[i];
      }
    }
    first = new int[order.size()];
    int[] used = new int[order.size()];
    for (int i = 1; i < order.size(); i++) {
      first[i] = first[parent[i]] + 1 + used[parent[i]];
      used[parent[i]] += size[i];
    }
  }

  private static int meet(int[] parent, int left, int right) {
    int a = left;
    int b = right;
    while (a != b) {
      if (a > b) {
        a = parent[a];
      } else {
        b = parent[b];
      }
    }
    return a;
  }

  /** Whether every path to {@code block} passes {@code above}; a block dominates itself. */
  public boolean dominates(Block above, Block block) {
    int a = rank[above.id()];
    int b = first[rank[block.id()]];
    return first[a] <= b && b < first[a] + size[a];
  }

  /** Whether this edge goes backwards in reverse postorder, as one edge of every cycle does. */
  public boolean retreats(Block from, Block to) {
    return rank[to.id()] <= rank[from.id()];
  }

  /** The immediate dominator, or the entry block for itself. */
  public Block parent(Block block) {
    return order.get(parent[rank[block.id()]]);
  }
}
