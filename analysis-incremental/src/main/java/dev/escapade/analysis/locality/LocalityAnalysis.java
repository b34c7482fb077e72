package dev.escapade.analysis.locality;

import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.types.Activity;
import dev.escapade.analysis.types.Budget;
import dev.escapade.analysis.types.ClassContour;
import dev.escapade.analysis.types.Loss;
import dev.escapade.analysis.types.MethodContour;
import dev.escapade.analysis.types.Site;
import dev.escapade.analysis.types.Template;
import dev.escapade.analysis.types.TypeInference;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.analysis.world.Names;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Puts a {@link Locality} together. */
public final class LocalityAnalysis {
  private static final int VERSION = 1;

  private final TypeInference inference;
  private final Execution execution;
  private final List<String> names = new ArrayList<>();
  private final Map<Integer, Integer> nodeOf = new HashMap<>();

  /** One instruction may make several types: the dimensions of an array, say. */
  private record Place(Position position, String type) {}

  private record Judged(Place place, Sharing.Finding finding, Usage usage, int owner) {}

  private LocalityAnalysis(TypeInference inference) {
    this.inference = inference;
    this.execution = new Execution(inference);
    Map<Activity.Kind, Integer> counts = new EnumMap<>(Activity.Kind.class);
    for (Activity activity : inference.activities()) {
      String kind = activity.kind().name().toLowerCase(Locale.ROOT).replace('_', '-');
      int number = counts.merge(activity.kind(), 1, Integer::sum);
      names.add(activity.where() == null ? kind : kind + "-" + number);
    }
  }

  /**
   * Analyses a program.
   *
   * @param classes the program's own classes, whose sites are reported
   * @param nodes at least 1
   */
  public static Locality of(MethodInfo main, List<ClassInfo> classes, int nodes, Budget budget) {
    return new LocalityAnalysis(TypeInference.ofProgram(main, classes, budget))
        .run(Set.copyOf(classes), nodes);
  }

  private Locality run(Set<ClassInfo> classes, int nodes) {
    Map<Place, List<ClassContour>> sites = sites(classes);
    Usages usages =
        new Usages(inference, execution, sites.values().stream().flatMap(List::stream).toList());
    Sharing sharing = new Sharing(inference, execution);
    Placement placement =
        new Placement(
            inference.activities().stream()
                .filter(activity -> activity.kind() != Activity.Kind.OUTSIDE)
                .map(Activity::id)
                .toList(),
            names.size());
    List<Judged> judged = new ArrayList<>();
    sites.forEach(
        (place, objects) -> judged.add(judge(place, objects, usages, sharing, placement)));
    List<List<Integer>> groups = placement.group(nodes);
    for (int node = 0; node < groups.size(); node++) {
      for (int activity : groups.get(node)) {
        nodeOf.put(activity, node);
      }
    }
    int confined = (int) judged.stream().filter(site -> site.finding.confined()).count();
    return new Locality(
        VERSION,
        nodes,
        new Locality.Summary(
            confined,
            judged.size() - confined,
            inference.methods(),
            inference.methodContours().size(),
            inference.classContours().size(),
            inference.steps(),
            inference.isFinished()),
        inference.activities().stream().map(activity -> describe(activity, placement)).toList(),
        judged.stream().map(this::describe).toList(),
        imprecision());
  }

  private Map<Place, List<ClassContour>> sites(Set<ClassInfo> classes) {
    Map<Place, List<ClassContour>> sites =
        new TreeMap<>(
            Comparator.<Place, String>comparing(place -> place.position.context().name())
                .thenComparingInt(place -> place.position.line())
                .thenComparing(place -> place.position.method().name())
                .thenComparing(place -> place.position.method().descriptor())
                .thenComparingInt(place -> place.position.index())
                .thenComparing(Place::type));
    for (ClassContour object : inference.classContours()) {
      Site site = Objects.requireNonNull(object.site());
      if (classes.contains(site.position().context()) && site.position().index() >= 0) {
        Place place = new Place(site.position(), site.typeName());
        sites.computeIfAbsent(place, key -> new ArrayList<>()).add(object);
      }
    }
    return sites;
  }

  private Judged judge(
      Place place,
      List<ClassContour> objects,
      Usages usages,
      Sharing sharing,
      Placement placement) {
    Usage all = new Usage(names.size());
    List<Sharing.Finding> findings = new ArrayList<>();
    for (ClassContour object : objects) {
      Usage usage = usages.of(object);
      findings.add(sharing.of(object, usage.users));
      all.add(usage, 1);
      all.users |= object.leak() == null ? 0 : 1L << Activity.OUTSIDE;
    }
    Sharing.Finding finding =
        findings.stream().filter(each -> !each.confined()).findFirst().orElse(findings.get(0));
    return new Judged(place, finding, all, placement.place(all, finding.confined()));
  }

  private Locality.Allocation describe(Judged site) {
    Position at = site.place.position;
    Usage usage = site.usage;
    return new Locality.Allocation(
        Names.of(at.context()),
        at.method().name() + Names.parameters(at.method()),
        at.line(),
        at.index(),
        site.place.type,
        site.finding.confined() ? Locality.Verdict.CONFINED : Locality.Verdict.SHARED,
        site.finding.reason(),
        IntStream.range(0, names.size())
            .filter(id -> (usage.users >> id & 1) != 0)
            .mapToObj(
                id ->
                    new Locality.Use(
                        names.get(id), Math.round(usage.work[id]), Math.round(usage.cost[id])))
            .toList(),
        site.owner == Placement.NOBODY ? null : names.get(site.owner),
        nodeOf.get(site.owner));
  }

  private Locality.Actor describe(Activity activity, Placement placement) {
    Set<String> runs = new TreeSet<>();
    if (activity.kind() != Activity.Kind.OUTSIDE) {
      findEntries(activity.root(), runs);
    }
    return new Locality.Actor(
        names.get(activity.id()),
        activity.kind(),
        activity.where() == null ? null : activity.where().toString(),
        List.copyOf(runs),
        execution.isMany(activity),
        Math.round(placement.win(activity.id())),
        nodeOf.get(activity.id()));
  }

  /** Looks through the JDK's code and through lambda objects. */
  private static void findEntries(MethodContour root, Set<String> runs) {
    Set<MethodContour> seen = new HashSet<>();
    Deque<MethodContour> work = new ArrayDeque<>(List.of(root));
    while (!work.isEmpty()) {
      MethodContour contour = work.remove();
      Template template = contour.template();
      if (template.isBridge() || template.isPlatform()) {
        contour
            .calls()
            .forEach(call -> call.targets().stream().filter(seen::add).forEach(work::add));
      } else {
        runs.add(template.toString());
      }
    }
  }

  private List<Locality.Imprecision> imprecision() {
    Map<Loss.Kind, List<String>> places = new EnumMap<>(Loss.Kind.class);
    for (Loss loss : inference.losses()) {
      places.computeIfAbsent(loss.kind(), key -> new ArrayList<>()).add(loss.where());
    }
    List<Locality.Imprecision> all = new ArrayList<>();
    places.forEach((kind, where) -> all.add(new Locality.Imprecision(kind, kind.meaning(), where)));
    return all;
  }
}
