package dev.escapade.analysis.pointsto;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the allocations that are captured: no parameter, static, thread, result or unanalysed call
 * reaches them. A method has one summary for each combination of exactly known argument classes. A
 * virtual call on any other receiver is unanalysed, since a later class may override it. Recursion
 * is solved by iterating from the empty summary.
 */
public final class PointsToAnalysis {
  /** A summary with more edges than this gives way to that of an unanalysed method. */
  public static final int MAX_SUMMARY_EDGES = 100;

  private static final int MAX_REVISIONS = 16;
  private static final int MAX_DEPTH = 40;

  private final Graphs graphs;
  private final Map<Context, Entry> entries = new HashMap<>();
  private final Set<Entry> pending = new LinkedHashSet<>();
  private int depth;

  /** A method, and the class of each argument where that is known exactly. */
  record Context(MethodInfo method, List<Optional<ClassInfo>> classes) {}

  private static final class Entry {
    final Context context;
    final Set<Entry> callers = new LinkedHashSet<>();
    Summary summary = Summary.EMPTY;
    Set<Integer> captured = Set.of();
    int revisions;

    Entry(Context context) {
      this.context = context;
    }
  }

  public PointsToAnalysis(Graphs graphs) {
    this.graphs = graphs;
  }

  /** The captured allocations of a method, by {@link Position#index}. */
  public synchronized Set<Integer> captured(MethodInfo method) {
    Graph graph = graphs.find(method);
    if (graph == null || graph.nodes().stream().noneMatch(Declared::allocates)) {
      return Set.of();
    }
    Entry root =
        entry(
            new Context(method, Collections.nCopies(graph.parameters().size(), Optional.empty())));
    while (!pending.isEmpty()) {
      evaluate(pending.iterator().next());
    }
    return root.captured;
  }

  private Entry entry(Context context) {
    Entry entry = entries.get(context);
    if (entry == null) {
      entry = new Entry(context);
      entries.put(context, entry);
      pending.add(entry);
      if (depth < MAX_DEPTH) {
        evaluate(entry);
      }
    }
    return entry;
  }

  private void evaluate(Entry entry) {
    pending.remove(entry);
    Graph graph = graphs.find(entry.context.method);
    Summary next = null;
    if (graph != null) {
      depth++;
      EscapeGraph result =
          new EscapeGraph(
              graph,
              entry.context.classes,
              context -> {
                Entry callee = entry(context);
                callee.callers.add(entry);
                return callee.summary;
              });
      depth--;
      entry.captured = result.captured();
      next = result.summary();
    }
    if (next == null || next.size() > MAX_SUMMARY_EDGES || entry.revisions >= MAX_REVISIONS) {
      next = Summary.unknown(entry.context.classes.size());
      entry.revisions = MAX_REVISIONS;
    }
    if (!next.equals(entry.summary)) {
      entry.summary = next;
      entry.revisions++;
      pending.addAll(entry.callers);
    }
  }
}
