package dev.escapade.analysis.ir;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Phis, then nodes in order, then a terminator. {@link Graph} edits the edges. */
public final class Block {
  private final int id;
  private final List<Node> phis = new ArrayList<>(0);
  private final List<Node> nodes = new ArrayList<>();
  private final List<Block> predecessors = new ArrayList<>(2);
  private final List<Block> successors = new ArrayList<>(2);
  @Nullable Node end;
  @Nullable Node thrower;

  /** Whether it may hold something for {@link Graph#clean} to drop. */
  boolean touched;

  Block(int id) {
    this.id = id;
  }

  /** Unique in the graph, and below {@link Graph#blockBound}. */
  public int id() {
    return id;
  }

  public List<Node> phis() {
    return phis;
  }

  /** The nodes between the phis and the terminator. */
  public List<Node> nodes() {
    return nodes;
  }

  public Node terminator() {
    return Objects.requireNonNull(end, "block has no terminator");
  }

  /** A fresh list of the phis, the nodes and the terminator. */
  public List<Node> all() {
    List<Node> all = new ArrayList<>(phis.size() + nodes.size() + 1);
    addTo(all);
    return all;
  }

  // Not addAll, which would copy each list once more.
  void addTo(List<Node> all) {
    for (int i = 0; i < phis.size(); i++) {
      all.add(phis.get(i));
    }
    for (int i = 0; i < nodes.size(); i++) {
      all.add(nodes.get(i));
    }
    all.add(terminator());
  }

  public List<Block> predecessors() {
    return predecessors;
  }

  public List<Block> successors() {
    return successors;
  }

  public Block successor(int index) {
    return successors.get(index);
  }

  /** The block where an exception from {@code node} lands, or null if it leaves the method. */
  public @Nullable Block landingOf(Node node) {
    return node.equals(thrower) ? successors.get(1) : null;
  }

  /** Whether control gets here only by an exception. */
  public boolean isLanding() {
    return predecessors.size() == 1
        && predecessors.get(0).thrower != null
        && predecessors.get(0).successor(1).equals(this);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other;
  }

  @Override
  public int hashCode() {
    return id;
  }

  @Override
  public String toString() {
    return "b" + id;
  }
}
