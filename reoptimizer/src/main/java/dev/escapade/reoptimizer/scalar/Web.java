package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.ir.Node;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Allocations and the phis that they flow into. Each of these values gets its own variables, so a
 * virtual object has one name, or several that cannot be told apart.
 *
 * @param sites the allocations, each with the number of its shape in {@code shapes}
 */
record Web(Map<Node, Integer> sites, List<Shape> shapes, Set<Node> values) {
  /** Groups allocations of a clean graph by the phis that they share. */
  static List<Web> all(List<Node> candidates, List<List<Node>> uses, Shapes models) {
    Set<Node> left = new LinkedHashSet<>(candidates);
    List<Web> webs = new ArrayList<>();
    while (!left.isEmpty()) {
      Web web = new Web(new LinkedHashMap<>(), new ArrayList<>(), new LinkedHashSet<>());
      Set<Node> seen = new HashSet<>();
      Deque<Node> work = new ArrayDeque<>(List.of(left.iterator().next()));
      while (!work.isEmpty()) {
        Node value = work.remove();
        if (value.isPhi() ? seen.add(value) : left.remove(value)) {
          work.addAll(value.isPhi() ? value.inputs() : List.of());
          uses.get(value.id()).stream().filter(Node::isPhi).forEach(work::add);
          if (!value.isPhi()) {
            web.add(value, Objects.requireNonNull(models.of(value)), uses);
          }
        }
      }
      webs.add(web);
    }
    return webs;
  }

  private void add(Node site, Shape shape, List<List<Node>> uses) {
    if (!shapes.contains(shape)) {
      if (shapes.size() == States.MAX_SHAPES) {
        return;
      }
      shapes.add(shape);
    }
    sites.put(site, shapes.indexOf(shape));
    Deque<Node> work = new ArrayDeque<>(List.of(site));
    while (!work.isEmpty()) {
      Node value = work.remove();
      if (values.add(value)) {
        uses.get(value.id()).stream().filter(Node::isPhi).forEach(work::add);
      }
    }
  }

  boolean contains(Node value) {
    return values.contains(value);
  }

  /** An allocation of this shape, to take the operation and position of a materialisation from. */
  Node site(int shape) {
    return sites.entrySet().stream()
        .filter(site -> site.getValue() == shape)
        .findFirst()
        .orElseThrow()
        .getKey();
  }

  boolean isUsedBy(Node user) {
    for (int i = 0; i < user.inputCount(); i++) {
      if (contains(user.input(i))) {
        return true;
      }
    }
    return false;
  }
}
