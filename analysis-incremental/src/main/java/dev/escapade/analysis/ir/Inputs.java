package dev.escapade.analysis.ir;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Consumer;

/** The inputs of a node. Reading one that has been replaced yields its replacement. */
final class Inputs extends AbstractList<Node> implements RandomAccess {
  private static final Node[] NONE = {};

  private Node[] nodes;
  private int size;

  Inputs(List<Node> initial) {
    size = initial.size();
    nodes = size == 0 ? NONE : new Node[size];
    for (int i = 0; i < size; i++) {
      nodes[i] = initial.get(i);
    }
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public Node get(int index) {
    Node node = nodes[Objects.checkIndex(index, size)];
    if (node.isReplaced()) {
      node = node.current();
      nodes[index] = node;
    }
    return node;
  }

  @Override
  public Node set(int index, Node node) {
    Node old = get(index);
    nodes[index] = node;
    return old;
  }

  @Override
  public void add(int index, Node node) {
    Objects.checkIndex(index, size + 1);
    reserve(1);
    System.arraycopy(nodes, index, nodes, index + 1, size - index);
    nodes[index] = node;
    size++;
    modCount++;
  }

  @Override
  public boolean addAll(Collection<? extends Node> more) {
    reserve(more.size());
    return super.addAll(more);
  }

  void reserve(int more) {
    if (size + more > nodes.length) {
      nodes = Arrays.copyOf(nodes, Math.max(size + more, Math.max(2, size + size / 2)));
    }
  }

  @Override
  public Node remove(int index) {
    Node old = get(index);
    removeRange(index, index + 1);
    return old;
  }

  @Override
  protected void removeRange(int from, int to) {
    System.arraycopy(nodes, to, nodes, from, size - to);
    size -= to - from;
    modCount++;
  }

  @Override
  public void forEach(Consumer<? super Node> action) {
    for (int i = 0; i < size; i++) {
      action.accept(get(i));
    }
  }

  // The inherited iterator is shared with every other list, so the JIT cannot inline through it.
  @Override
  public Iterator<Node> iterator() {
    return new Iterator<>() {
      private int next;

      @Override
      public boolean hasNext() {
        return next < size;
      }

      @Override
      public Node next() {
        return get(next++);
      }

      @Override
      public void remove() {
        Inputs.this.remove(--next);
      }
    };
  }
}
