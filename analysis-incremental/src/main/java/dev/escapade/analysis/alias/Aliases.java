package dev.escapade.analysis.alias;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The reference sets of one method, as each of its lines begins. Its JSON is these records, so add
 * components but never rename one.
 *
 * @param lines those that can be reached
 * @param steps the operations that the analysis evaluated
 */
public record Aliases(String method, List<Line> lines, long steps) {
  /** The most methods that are looked into. */
  public static final int MAX_METHODS = 200;

  /** The most references that are listed for one line. */
  public static final int MAX_REFERENCES = 2_000;

  /**
   * One line. Two references can be aliases only if a set has both.
   *
   * @param types the classes of each reference that is not null; {@code ? extends T} if not known
   * @param truncated whether longer references were left out for their number
   */
  public record Line(
      int line, List<ReferenceSet> sets, Map<String, Set<String>> types, boolean truncated) {}

  /** The references that may name the objects of one allocation site, or those made elsewhere. */
  public record ReferenceSet(String object, Set<String> references) {}

  /**
   * Analyses {@code entry}, and reports on {@code method}, which may be the same.
   *
   * @param depth the most fields in a reference
   * @throws Refusal if there is no answer
   */
  public static Aliases of(MethodInfo method, MethodInfo entry, int depth, Graphs graphs) {
    LineProbes probes = new LineProbes(method);
    Graph probed = SsaBuilder.buildGenerated(method, probes.code);
    AliasAnalysis analysis =
        AliasAnalysis.of(
            entry.equals(method) ? probed : graphs.require(entry),
            callee -> callee.equals(method) ? probed : graphs.find(callee),
            MAX_METHODS);
    Activation activation = analysis.activation(method);
    if (activation == null) {
      throw new Refusal("no analysed call leads to it from " + Names.of(entry));
    }
    Map<Integer, References> lines = new TreeMap<>();
    for (Node node : probed.nodes()) {
      Heap state = activation.probes.get(node);
      if (state != null) {
        LineProbes.Probe probe = probes.at(node);
        lines
            .computeIfAbsent(probe.line(), line -> new References(analysis, method.owner(), depth))
            .add(probe.locals(), node.inputs().stream().map(activation::of).toList(), state);
      }
    }
    return new Aliases(
        Names.of(method),
        lines.entrySet().stream().map(line -> line.getValue().toLine(line.getKey())).toList(),
        analysis.steps());
  }
}
