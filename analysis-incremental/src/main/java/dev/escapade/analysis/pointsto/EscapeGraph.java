package dev.escapade.analysis.pointsto;

import dev.escapade.analysis.escape.EscapeAnalysis;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The points-to escape graph of one method. SSA makes it flow-sensitive for locals; heap edges are
 * only ever added, so one graph serves for the whole method.
 */
final class EscapeGraph {
  private static final String ELEMENT = "[]";
  private static final String CAPTURE = "<capture>";
  private static final Set<Cell> GLOBAL = Set.of(Cell.GLOBAL);

  private final Graph graph;
  private final List<Optional<ClassInfo>> classes;
  private final Function<PointsToAnalysis.Context, Summary> summaries;
  private final Map<Node, Set<Cell>> values = new HashMap<>();
  private final Map<Cell, Map<String, Set<Cell>>> stores = new LinkedHashMap<>();
  private final Set<Summary.Edge> loads = new LinkedHashSet<>();
  private final Set<Cell> returned = new LinkedHashSet<>();
  private final Set<Cell> escaped = new LinkedHashSet<>(GLOBAL);

  /** The inside nodes that the caller can reach before the method returns. */
  private final Set<Cell> exposed = new HashSet<>();

  private boolean changed = true;

  EscapeGraph(
      Graph graph,
      List<Optional<ClassInfo>> classes,
      Function<PointsToAnalysis.Context, Summary> summaries) {
    this.graph = graph;
    this.classes = classes;
    this.summaries = summaries;
    List<Node> nodes = graph.nodes();
    // Knowing this from the start spares the analysis of exceptions' constructors.
    nodes.stream()
        .filter(node -> node.op() instanceof Op.Throw && Declared.allocates(node.input(0)))
        .forEach(node -> escaped.add(inside(node.input(0))));
    while (changed) {
      changed = false;
      nodes.forEach(this::visit);
      stores.forEach(
          (holder, fields) ->
              fields
                  .values()
                  .forEach(
                      held -> {
                        changed |=
                            escaped.contains(holder)
                                ? escaped.addAll(held)
                                : isShared(holder) && exposed.addAll(held);
                      }));
    }
  }

  /** Whether a value of a type may lead to another object whose fate is of interest. */
  private static boolean canHold(@Nullable TypeRef type) {
    return type != null
        && (type.isArray()
            ? Kind.of(type.component().type()) == Kind.REF
            : Kind.of(type.type()) == Kind.REF
                && !type.name().equals("java/lang/String")
                && !Declared.isBox(type.name()));
  }

  private boolean isShared(Cell cell) {
    return !(cell instanceof Cell.Inside) || exposed.contains(cell);
  }

  private Set<Cell> of(Node value) {
    if (value.kind() != Kind.REF || value.isNull()) {
      return Set.of();
    } else if (value.op() instanceof Op.Param param) {
      return Set.of(new Cell.Parameter(param.index()));
    }
    return value.isConstant() ? GLOBAL : values.getOrDefault(value, Set.of());
  }

  private void define(Node node, Set<Cell> cells) {
    if (node.kind() == Kind.REF && !of(node).containsAll(cells)) {
      changed |= values.computeIfAbsent(node, key -> new LinkedHashSet<>()).addAll(cells);
    }
  }

  private void escape(Set<Cell> cells) {
    changed |= escaped.addAll(cells);
  }

  private void visit(Node node) {
    Op op = node.op();
    if (node.isPhi()) {
      node.inputs().forEach(input -> define(node, of(input)));
    } else if (op instanceof Op.Field field
        && field.opcode() == Opcodes.GETFIELD
        && node.kind() == Kind.REF) {
      define(node, load(of(node.input(0)), field.member().name()));
    } else if (op instanceof Op.Field field && field.isStore()) {
      store(
          field.isStatic() ? GLOBAL : of(node.input(0)),
          field.member().name(),
          of(node.input(field.isStatic() ? 0 : 1)));
    } else if (op instanceof Op.ArrayLoad && node.kind() == Kind.REF) {
      define(node, load(of(node.input(0)), ELEMENT));
    } else if (op instanceof Op.ArrayStore) {
      store(of(node.input(0)), ELEMENT, of(node.input(2)));
    } else if (Declared.allocates(node)) {
      allocate(node);
    } else if (op instanceof Op.Invoke) {
      call(node, node.inputs().stream().map(this::of).toList());
    } else if (op instanceof Op.Return) {
      node.inputs().forEach(result -> returned.addAll(of(result)));
    } else if (op instanceof Op.Throw || op instanceof Op.Dynamic) {
      node.inputs().forEach(input -> escape(of(input)));
      define(node, GLOBAL);
    } else if (!(op instanceof Op.Param)) {
      define(node, GLOBAL);
    }
  }

  private static Cell.Inside inside(Node site) {
    return new Cell.Inside(
        site.position().index(),
        site.op() instanceof Op.Construct made ? made.constructor().ownerType().resolve() : null,
        !canHold(Declared.type(site)));
  }

  private void allocate(Node node) {
    Cell.Inside cell = inside(node);
    Set<Cell> made = Set.of(cell);
    define(node, made);
    if (node.op() instanceof Op.Construct) {
      if (cell.type() != null && EscapeAnalysis.knownToTheJvm(cell.type()) != null) {
        escape(made);
      }
      call(node, Stream.concat(Stream.of(made), node.inputs().stream().map(this::of)).toList());
    } else if (Declared.isArrayClone(node)) {
      store(made, ELEMENT, load(of(node.input(0)), ELEMENT));
    } else if (node.op() instanceof Op.NewArray && node.inputs().size() > 1) {
      // The rows are objects of the same site.
      store(made, ELEMENT, made);
    } else {
      node.inputs().forEach(captured -> store(made, CAPTURE, of(captured)));
    }
  }

  private Set<Cell> load(Set<Cell> holders, String field) {
    Set<Cell> result = new LinkedHashSet<>();
    for (Cell holder : holders) {
      if (escaped.contains(holder)) {
        result.add(Cell.GLOBAL);
        continue;
      }
      result.addAll(stores.getOrDefault(holder, Map.of()).getOrDefault(field, Set.of()));
      if (isShared(holder)) {
        Cell loaded =
            holder instanceof Cell.Parameter parameter
                ? new Cell.Load(parameter.index(), field)
                : new Cell.Load(holder instanceof Cell.Load load ? load.root() : -1, "");
        loads.add(new Summary.Edge(holder, field, loaded));
        result.add(loaded);
      }
    }
    return result;
  }

  private void store(Set<Cell> holders, String field, Set<Cell> cells) {
    for (Cell holder : cells.isEmpty() ? Set.<Cell>of() : holders) {
      changed |=
          escaped.contains(holder)
              ? escaped.addAll(cells)
              : stores
                  .computeIfAbsent(holder, key -> new LinkedHashMap<>())
                  .computeIfAbsent(field, key -> new LinkedHashSet<>())
                  .addAll(cells);
    }
  }

  private Optional<ClassInfo> classOf(Cell cell) {
    return cell instanceof Cell.Parameter parameter
        ? classes.get(parameter.index())
        : cell instanceof Cell.Inside inside
            ? Optional.ofNullable(inside.type())
            : Optional.empty();
  }

  private void call(Node call, List<Set<Cell>> arguments) {
    MethodInfo only = Declared.target(call);
    if (only != null || !(call.op() instanceof Op.Invoke invoke && invoke.isVirtual())) {
      apply(call, only, arguments);
      return;
    }
    MethodInfo resolved = invoke.member().method();
    Map<Optional<ClassInfo>, Set<Cell>> receivers = new LinkedHashMap<>();
    arguments
        .get(0)
        .forEach(
            cell ->
                receivers.computeIfAbsent(classOf(cell), key -> new LinkedHashSet<>()).add(cell));
    for (Map.Entry<Optional<ClassInfo>, Set<Cell>> receiver : receivers.entrySet()) {
      ClassInfo type = receiver.getKey().orElse(null);
      if (type == null || TypeRef.of(type).isSubtypeOf(invoke.member().ownerType()) != Answer.NO) {
        List<Set<Cell>> split = new ArrayList<>(arguments);
        split.set(0, receiver.getValue());
        apply(
            call,
            type == null || resolved == null ? null : Hierarchy.select(type, resolved),
            split);
      }
    }
  }

  private void apply(Node call, @Nullable MethodInfo target, List<Set<Cell>> arguments) {
    if (target != null && EscapeAnalysis.keepsNothing(target)) {
      if (target.name().equals("arraycopy")) {
        store(arguments.get(2), ELEMENT, load(arguments.get(0), ELEMENT));
      }
      define(call, GLOBAL);
    } else if (target == null) {
      map(call, Summary.unknown(arguments.size()), arguments);
    } else if ((call.op() instanceof Op.Construct || !canHold(Declared.type(call)))
        && arguments.stream().allMatch(escaped::containsAll)) {
      // Nothing is left to lose.
      define(call, call.op() instanceof Op.Construct ? Set.of() : GLOBAL);
    } else {
      List<Optional<ClassInfo>> exact = new ArrayList<>();
      for (Set<Cell> cells : arguments) {
        List<Optional<ClassInfo>> all = cells.stream().map(this::classOf).distinct().toList();
        exact.add(all.size() == 1 && !escaped.containsAll(cells) ? all.get(0) : Optional.empty());
      }
      map(call, summaries.apply(new PointsToAnalysis.Context(target, exact)), arguments);
    }
  }

  /** Maps a callee's graph onto this one. A store that feeds a load shows in the next round. */
  private void map(Node call, Summary callee, List<Set<Cell>> arguments) {
    Map<Cell, Set<Cell>> loaded = new HashMap<>();
    Function<Cell, Set<Cell>> image =
        cell ->
            cell instanceof Cell.Parameter parameter
                ? arguments.get(parameter.index())
                : cell instanceof Cell.Load ? loaded.getOrDefault(cell, Set.of()) : Set.of(cell);
    for (boolean grew = true; grew; ) {
      grew = false;
      for (Summary.Edge edge : callee.loads()) {
        Set<Cell> found = load(image.apply(edge.from()), edge.field());
        grew |= loaded.computeIfAbsent(edge.to(), key -> new LinkedHashSet<>()).addAll(found);
      }
    }
    callee
        .stores()
        .forEach(edge -> store(image.apply(edge.from()), edge.field(), image.apply(edge.to())));
    callee.escaped().forEach(cell -> escape(image.apply(cell)));
    callee
        .returned()
        .forEach(
            cell -> define(call, call.op() instanceof Op.Construct ? Set.of() : image.apply(cell)));
  }

  /** The inside nodes that have not escaped, but that a parameter or the result reaches. */
  private Set<Cell> visible() {
    Set<Cell> visible = new HashSet<>(exposed);
    visible.addAll(returned);
    Deque<Cell> work = new ArrayDeque<>(visible);
    while (!work.isEmpty()) {
      stores
          .getOrDefault(work.remove(), Map.of())
          .values()
          .forEach(cells -> cells.stream().filter(visible::add).forEach(work::add));
    }
    return visible;
  }

  /** The method's own allocations that nothing outside it reaches, by instruction index. */
  Set<Integer> captured() {
    Set<Cell> visible = visible();
    return graph.nodes().stream()
        .filter(Declared::allocates)
        .map(EscapeGraph::inside)
        .filter(cell -> !escaped.contains(cell) && !visible.contains(cell))
        .map(cell -> cell.site())
        .collect(Collectors.toSet());
  }

  /** What callers see. It changes the graph, so it is asked last. */
  Summary summary() {
    // Callers see a leaf as a global, so what it holds must escape.
    Set<Cell> visible = visible();
    Deque<Cell> lost =
        new ArrayDeque<>(
            visible.stream()
                .filter(cell -> cell instanceof Cell.Inside inside && inside.leaf())
                .toList());
    while (!lost.isEmpty()) {
      Cell cell = lost.remove();
      if (escaped.add(cell)) {
        stores.getOrDefault(cell, Map.of()).values().forEach(lost::addAll);
      }
    }
    UnaryOperator<Cell> outward =
        cell ->
            escaped.contains(cell)
                ? Cell.GLOBAL
                : cell instanceof Cell.Inside inside
                    ? new Cell.Inside(-1, inside.type(), false)
                    : cell;
    Set<Summary.Edge> edges = new LinkedHashSet<>();
    stores.forEach(
        (holder, fields) -> {
          if (!escaped.contains(holder) && (isShared(holder) || visible.contains(holder))) {
            fields.forEach(
                (field, cells) ->
                    cells.forEach(
                        cell ->
                            edges.add(
                                new Summary.Edge(
                                    outward.apply(holder), field, outward.apply(cell)))));
          }
        });
    Set<Cell> results =
        returned.stream().map(outward).collect(Collectors.toCollection(LinkedHashSet::new));
    Set<Cell> gone = new LinkedHashSet<>(escaped);
    gone.removeIf(cell -> cell instanceof Cell.Inside || cell instanceof Cell.Global);

    // A load matters only if something is done with what it finds.
    Set<Cell> used = new HashSet<>(results);
    used.addAll(gone);
    edges.forEach(edge -> Collections.addAll(used, edge.from(), edge.to()));
    Set<Summary.Edge> needed = new LinkedHashSet<>();
    for (boolean grew = true; grew; ) {
      grew = false;
      for (Summary.Edge edge : loads) {
        if (used.contains(edge.to())
            && needed.add(new Summary.Edge(outward.apply(edge.from()), edge.field(), edge.to()))) {
          used.add(outward.apply(edge.from()));
          grew = true;
        }
      }
    }
    return new Summary(edges, needed, results, gone);
  }
}
