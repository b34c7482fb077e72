package dev.escapade.agent.explain;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.archive.Program;
import dev.escapade.analysis.escape.LocalEscapes;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.pointsto.PointsToAnalysis;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import dev.escapade.reoptimizer.ClassAssembler;
import dev.escapade.reoptimizer.Decision;
import dev.escapade.reoptimizer.Optimizer;
import dev.escapade.reoptimizer.Outcome;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.text.TypeLabel;
import dev.escapade.reoptimizer.text.UserLabels;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs the optimiser as the eager mode does, and accounts for every allocation and lock. */
public final class Explainer {
  private static final int VERSION = 1;

  private final Set<String> unfitLabels = new ConcurrentSkipListSet<>();
  private final Optimizer optimizer;
  private final HeapTrimmer heap = new HeapTrimmer();
  private final Program program;
  private final @Nullable PointsToAnalysis pointsTo;

  /** What became of one method; {@code failure} is an internal error. */
  record Compiled(
      MethodInfo method,
      List<Decision> decisions,
      @Nullable Rewrite rewrite,
      @Nullable String refusal,
      @Nullable String failure) {}

  private record Part(List<Explanation.Site> sites, long rewritten, List<String> failures) {}

  /** With {@code precise}, the points-to analysis also judges whether an object escapes. */
  public Explainer(Program program, boolean precise, List<TypeLabel> labels) {
    this.optimizer =
        new Optimizer(Settings.DEFAULT.withLabels(new UserLabels(labels, unfitLabels::add)));
    this.pointsTo = precise ? new PointsToAnalysis(optimizer.knowledge().graphs()) : null;
    this.program = program;
  }

  /**
   * Explains methods, on all processors.
   *
   * @param expected the methods that must not allocate
   * @param problems what the caller has already found wrong with the input
   * @param progress is told of each method that is done, on any thread
   */
  public Explanation explain(
      List<MethodInfo> methods,
      List<MethodInfo> expected,
      List<String> problems,
      Runnable progress) {
    Map<ClassInfo, List<MethodInfo>> byClass = new LinkedHashMap<>();
    methods.forEach(
        method -> byClass.computeIfAbsent(method.owner(), key -> new ArrayList<>()).add(method));
    List<Part> parts =
        List.copyOf(byClass.values()).parallelStream()
            .map(group -> explainClass(group, progress))
            .toList();
    List<Explanation.Site> sites = parts.stream().flatMap(part -> part.sites.stream()).toList();
    List<String> failures = parts.stream().flatMap(part -> part.failures.stream()).toList();
    long locks = sites.stream().filter(site -> site.subject() == Decision.Subject.LOCK).count();
    long locksKept = count(sites, Decision.Subject.LOCK, Decision.Verdict.KEPT);
    return new Explanation(
        VERSION,
        new Explanation.Summary(
            methods.size(),
            parts.stream().mapToLong(Part::rewritten).sum(),
            failures.size(),
            count(sites, Decision.Subject.ALLOCATION, Decision.Verdict.REMOVED),
            count(sites, Decision.Subject.ALLOCATION, Decision.Verdict.PARTIAL),
            count(sites, Decision.Subject.ALLOCATION, Decision.Verdict.KEPT),
            locks - locksKept,
            locksKept),
        sites,
        Stream.of(problems, unfitLabels, failures).flatMap(Collection::stream).toList(),
        expected.stream()
            .map(method -> new AllocationCheck(this, program.loader()).of(method))
            .toList());
  }

  private static long count(
      List<Explanation.Site> sites, Decision.Subject subject, Decision.Verdict verdict) {
    return sites.stream()
        .filter(site -> site.subject() == subject && site.verdict() == verdict)
        .count();
  }

  private Part explainClass(List<MethodInfo> methods, Runnable progress) {
    List<Explanation.Site> sites = new ArrayList<>();
    List<String> failures = new ArrayList<>();
    long rewritten = 0;
    for (Compiled compiled : compile(methods, progress)) {
      rewritten += compiled.rewrite == null ? 0 : 1;
      Optional.ofNullable(compiled.failure).ifPresent(failures::add);
      sites.addAll(sites(compiled));
    }
    return new Part(sites, rewritten, failures);
  }

  /** Compiles methods of one class, whose rewrites count only if the class can hold them. */
  List<Compiled> compile(List<MethodInfo> methods, Runnable progress) {
    List<Compiled> all = new ArrayList<>();
    List<Rewrite> rewrites = new ArrayList<>();
    for (MethodInfo method : methods) {
      Compiled compiled =
          compile(method, rewrites.isEmpty() ? 0 : rewrites.get(rewrites.size() - 1).nextLine());
      all.add(compiled);
      Optional.ofNullable(compiled.rewrite).ifPresent(rewrites::add);
      progress.run();
      heap.check();
    }
    try {
      if (!rewrites.isEmpty()) {
        ClassAssembler.assemble(methods.get(0).owner(), rewrites);
      }
    } catch (Refusal refusal) {
      all.replaceAll(
          each ->
              each.rewrite == null
                  ? each
                  : new Compiled(each.method, List.of(), null, refusal.reason(), null));
    }
    return all;
  }

  private Compiled compile(MethodInfo method, int firstLine) {
    if (method.owner().isPlatform()) {
      return new Compiled(method, List.of(), null, "the JDK's own classes are not rewritten", null);
    }
    try {
      Outcome outcome = optimizer.optimize(method, Profile.NONE, 1, firstLine);
      return new Compiled(method, outcome.decisions(), outcome.rewrite(), outcome.refusal(), null);
    } catch (RuntimeException | StackOverflowError e) {
      return new Compiled(
          method,
          List.of(),
          null,
          "the optimiser failed",
          "the optimiser failed on " + Names.of(method) + ": " + e);
    }
  }

  Graphs graphs() {
    return optimizer.knowledge().graphs();
  }

  /** The optimiser's decisions, and the sites that it has nothing to say about. */
  List<Decision> decisions(Compiled compiled) {
    List<Decision> all = new ArrayList<>(compiled.decisions);
    Graph graph = graphs().find(compiled.method);
    for (Node node : graph == null ? List.<Node>of() : graph.nodes()) {
      Decision.Subject subject =
          node.op() instanceof Op.MonitorEnter
              ? Decision.Subject.LOCK
              : allocates(node) ? Decision.Subject.ALLOCATION : null;
      if (subject != null
          && all.stream()
              .noneMatch(
                  known ->
                      known.subject() == subject && known.position().equals(node.position()))) {
        all.add(
            new Decision(
                subject,
                node.position(),
                typeOf(subject == Decision.Subject.LOCK ? node.input(0) : node),
                Decision.Verdict.KEPT,
                undecided(compiled, node),
                List.of()));
      }
    }
    all.sort(Comparator.comparingInt(decision -> outermost(decision.position()).line()));
    return all;
  }

  private static String undecided(Compiled compiled, Node node) {
    if (compiled.refusal != null) {
      return compiled.refusal;
    }
    return node.op() instanceof Op.MonitorEnter
        ? "the method is synchronized; its lock can go only where the method is inlined"
        : "a concatenation makes a new string";
  }

  static boolean allocates(Node node) {
    return Declared.allocates(node)
        || (node.op() instanceof Op.Dynamic site
            && site.bootstrap().getOwner().equals("java/lang/invoke/StringConcatFactory"));
  }

  static String typeOf(Node node) {
    TypeRef type =
        Declared.isArrayClone(node)
            ? Objects.requireNonNull(Declared.member(node)).ownerType()
            : Declared.type(node);
    return type == null ? "java.lang.Object" : type.toString();
  }

  private static Position outermost(Position position) {
    Position caller = position.caller();
    return caller == null ? position : outermost(caller);
  }

  private List<Explanation.Site> sites(Compiled compiled) {
    Graph graph = graphs().find(compiled.method);
    if (graph == null) {
      return UnreadMethod.decisions(
              compiled.method,
              Objects.requireNonNullElse(compiled.refusal, "its code cannot be analysed"))
          .stream()
          .map(decision -> Explanation.Site.of(decision, true))
          .toList();
    }
    List<Decision> decisions = decisions(compiled);
    Set<Position> local = decisions.isEmpty() ? Set.of() : local(graph);
    return decisions.stream()
        .map(
            decision ->
                Explanation.Site.of(
                    decision,
                    decision.verdict() != Decision.Verdict.REMOVED
                        && !local.contains(decision.position())))
        .toList();
  }

  /** Where the method makes or locks an object that does not outlive it. */
  private Set<Position> local(Graph graph) {
    LocalEscapes escapes = new LocalEscapes(graph);
    Set<Integer> captured = pointsTo == null ? Set.of() : pointsTo.captured(graph.method());
    Set<Position> local = new HashSet<>();
    for (Node node : graph.nodes()) {
      Node object = node.op() instanceof Op.MonitorEnter ? node.input(0) : node;
      if (allocates(object)
          && (captured.contains(object.position().index())
              || optimizer.knowledge().escapes().ofValue(escapes, object) == null)) {
        local.add(node.position());
      }
    }
    return local;
  }
}
