package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Removes the phis that merge a single value, even through cycles, and those that nothing uses. */
public final class Phis {
  private static final int MAX_ROUNDS = 200;

  private Phis() {}

  /** Prunes a clean graph, leaves it clean, and says whether any phi went. */
  public static boolean prune(Graph graph) {
    return prune(graph, true);
  }

  /** The same, but only for the phis that merge a single value. */
  public static boolean collapse(Graph graph) {
    return prune(graph, false);
  }

  private static boolean prune(Graph graph, boolean unused) {
    List<Node> phis = new ArrayList<>();
    for (Block block : graph.blocks()) {
      if (!block.phis().isEmpty()) {
        phis.addAll(block.phis());
      }
    }
    if (phis.isEmpty()) {
      return false;
    }
    collapse(graph, phis);
    if (unused) {
      dropUnused(graph, phis);
    }
    boolean changed = false;
    for (Block block : graph.blocks()) {
      changed |= !block.phis().isEmpty() && block.phis().removeIf(Node::isRemoved);
    }
    return changed;
  }

  /**
   * Optimistic value numbering: a phi is taken to be its only known input until shown otherwise.
   */
  private static void collapse(Graph graph, List<Node> phis) {
    @Nullable Node[] same = new Node[graph.nodeBound()];
    boolean changed = true;
    for (int round = 0; changed; round++) {
      if (round == MAX_ROUNDS) {
        throw new Refusal("loops are nested more than " + MAX_ROUNDS + " deep");
      }
      changed = false;
      for (Node phi : phis) {
        Node only = null;
        for (int i = 0; i < phi.inputCount(); i++) {
          Node input = phi.input(i);
          Node value = input.isPhi() ? same[input.id()] : input;
          if (value != null && !input.equals(phi) && !value.equals(only)) {
            only = only == null ? value : phi;
          }
        }
        changed |= !Objects.equals(only, same[phi.id()]);
        same[phi.id()] = only;
      }
    }
    for (Node phi : phis) {
      Node value = same[phi.id()];
      if (value != null && !value.equals(phi)) {
        phi.replaceWith(value);
      }
    }
  }

  private static void dropUnused(Graph graph, List<Node> phis) {
    boolean[] used = new boolean[graph.nodeBound()];
    Deque<Node> work = new ArrayDeque<>();
    for (Block block : graph.blocks()) {
      for (int i = 0; i < block.nodes().size(); i++) {
        markInputs(block.nodes().get(i), used, work);
      }
      markInputs(block.terminator(), used, work);
    }
    while (!work.isEmpty()) {
      markInputs(work.remove(), used, work);
    }
    for (Node phi : phis) {
      if (!used[phi.id()]) {
        phi.remove();
      }
    }
  }

  private static void markInputs(Node user, boolean[] used, Deque<Node> work) {
    for (int i = 0; i < user.inputCount(); i++) {
      Node input = user.input(i);
      if (input.isPhi() && !used[input.id()]) {
        used[input.id()] = true;
        work.add(input);
      }
    }
  }
}
