package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.objectweb.asm.Opcodes;

/**
 * Where each reference may come from, looking through phis and through the fields of pursued
 * objects. It ignores order and what calls do, so it only suggests what to inline; guards make that
 * safe.
 */
final class Flow {
  private static final int MAX_ROUNDS = 10;
  private static final int MAX_SOURCES = 24;
  private static final String ANY = "*";

  private final Predicate<Node> pursued;
  private final Map<Node, Set<Node>> sources = new HashMap<>();
  private final Map<Node, Map<String, Set<Node>>> contents = new HashMap<>();
  private boolean changed = true;

  Flow(Graph graph, Predicate<Node> pursued) {
    this.pursued = pursued;
    List<Node> nodes = graph.nodes();
    nodes.removeIf(
        node ->
            !(node.isPhi()
                || isLoad(node)
                || node.op() instanceof Op.Field
                || node.op() instanceof Op.ArrayStore));
    for (int round = 0; changed && round < MAX_ROUNDS; round++) {
      changed = false;
      nodes.forEach(this::visit);
    }
  }

  /** The nodes whose results a value may be. A load stands for itself if it may read the heap. */
  Set<Node> sources(Node value) {
    if (value.kind() != Kind.REF || value.isNull()) {
      return Set.of();
    }
    return value.isPhi() || isLoad(value) ? sources.getOrDefault(value, Set.of()) : Set.of(value);
  }

  /** The pursued objects that a value may be. */
  List<Node> objects(Node value) {
    return sources(value).stream().filter(pursued).toList();
  }

  /** The values that may be stored in a pursued object, or are given to its constructor. */
  Stream<Node> held(Node object) {
    return Stream.concat(
            object.operands().stream().map(this::sources),
            contents.getOrDefault(object, Map.of()).values().stream())
        .flatMap(Set::stream);
  }

  boolean isLoadedFrom(Node value, Set<Node> objects) {
    return isLoad(value) && objects(value.input(0)).stream().anyMatch(objects::contains);
  }

  /** Whether a value comes from one of these calls, or from a field of what one returns. */
  boolean waitsFor(Node value, Set<Node> pending, Set<Node> seen) {
    return sources(value).stream()
        .anyMatch(
            source ->
                pending.contains(source)
                    || (source.op() instanceof Op.Field field
                        && !field.isStatic()
                        && seen.add(source)
                        && waitsFor(source.input(0), pending, seen)));
  }

  static boolean isLoad(Node node) {
    return (node.op() instanceof Op.Field field && field.opcode() == Opcodes.GETFIELD)
        || node.op() instanceof Op.ArrayLoad
        || node.op() instanceof Synthetic.Capture;
  }

  private void visit(Node node) {
    if (node.kind() == Kind.REF && node.isPhi()) {
      node.inputs().forEach(input -> add(sources, node, sources(input)));
    } else if (node.kind() == Kind.REF && isLoad(node)) {
      for (Node holder : List.copyOf(sources(node.input(0)))) {
        load(node, holder);
      }
    } else if ((node.op() instanceof Op.Field field && field.opcode() == Opcodes.PUTFIELD)
        || node.op() instanceof Op.ArrayStore) {
      Set<Node> stored = sources(node.input(node.inputs().size() - 1));
      objects(node.input(0))
          .forEach(
              holder ->
                  add(
                      contents.computeIfAbsent(holder, key -> new LinkedHashMap<>()),
                      slot(node),
                      stored));
    }
  }

  private void load(Node node, Node holder) {
    if (node.op() instanceof Synthetic.Capture capture) {
      if (holder.op() instanceof Op.Dynamic lambda && lambda.site().equals(capture.site())) {
        add(sources, node, sources(holder.input(capture.index())));
      }
    } else if (!pursued.test(holder) || holder.isCall()) {
      add(sources, node, Set.of(node));
    } else {
      String slot = slot(node);
      contents
          .getOrDefault(holder, Map.of())
          .forEach(
              (written, values) -> {
                if (written.equals(slot) || written.equals(ANY) || slot.equals(ANY)) {
                  add(sources, node, values);
                }
              });
    }
  }

  private static String slot(Node access) {
    return access.op() instanceof Op.Field field
        ? field.member().name()
        : Objects.toString(access.input(1).intValue(), ANY);
  }

  private <K> void add(Map<K, Set<Node>> table, K key, Set<Node> more) {
    Set<Node> known = table.computeIfAbsent(key, k -> new LinkedHashSet<>());
    if (known.size() < MAX_SOURCES && !known.containsAll(more)) {
      known.addAll(more);
      changed = true;
    }
  }
}
