package dev.escapade.reoptimizer;

import com.github.benmanes.caffeine.cache.Cache;
import dev.escapade.analysis.annotation.Annotations;
import dev.escapade.analysis.escape.EscapeAnalysis;
import dev.escapade.analysis.escape.Summaries;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.types.InferredReceivers;
import dev.escapade.analysis.types.Templates;
import dev.escapade.reoptimizer.inline.Callees;
import dev.escapade.reoptimizer.variant.FutileVariants;
import java.util.List;

/** What compilations share: the caches of graphs, escape results and prepared callees. */
public record Knowledge(
    Graphs graphs,
    EscapeAnalysis escapes,
    Summaries summaries,
    Callees callees,
    Annotations annotations,
    Templates templates,
    InferredReceivers receivers,
    FutileVariants futileVariants) {
  static Knowledge create(Settings settings) {
    Graphs graphs = new Graphs();
    Annotations annotations = new Annotations(graphs);
    Templates templates = new Templates(graphs);
    return new Knowledge(
        graphs,
        new EscapeAnalysis(graphs, annotations),
        new Summaries(graphs),
        new Callees(graphs, settings),
        annotations,
        templates,
        new InferredReceivers(templates),
        new FutileVariants());
  }

  List<Cache<?, ?>> caches() {
    return List.of(
        graphs.cache(),
        escapes.cache(),
        summaries.cache(),
        callees.cache(),
        templates.cache(),
        receivers.cache(),
        futileVariants.cache());
  }
}
