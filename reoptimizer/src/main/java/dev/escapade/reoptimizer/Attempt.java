package dev.escapade.reoptimizer;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.escape.LocalEscapes;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.lock.ConfinedLocks;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import dev.escapade.reoptimizer.text.Builders;
import dev.escapade.reoptimizer.variant.Variants;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One try at optimising a method: the graph that the passes change, and their findings. Whether
 * inlining paid is known only at the end, so the optimiser tries again without what did not.
 */
public final class Attempt {

  private static final int LEAN = 6;

  private final Knowledge knowledge;
  private final Settings settings;
  private final Profile profile;
  private final Lessons lessons;
  private final Variants variants;
  private final Shapes shapes;
  private final Graph graph;
  private final Map<Position, Decision> removed = new LinkedHashMap<>();
  private final Map<Position, Decision> locks = new LinkedHashMap<>();
  private final Map<Position, String> callsLeft = new HashMap<>();
  private final List<Inlining> inlinings = new ArrayList<>();
  private final Set<Position> gains = new HashSet<>();
  private final int originalSize;

  private boolean overBudget;

  /** An inlined call, and the objects that it was inlined for; none if it was for its result. */
  private record Inlining(Position call, List<Position> objects, int size) {
    boolean isWasted(Set<Position> fruitful, Set<Position> gains) {
      return !fruitful.contains(Callee.written(call))
          && objects.stream().noneMatch(gains::contains);
    }
  }

  Attempt(
      Knowledge knowledge,
      Settings settings,
      Profile profile,
      Lessons lessons,
      Callee root,
      Variants variants) {
    this.variants = variants;
    this.knowledge = knowledge;
    this.settings = settings;
    this.profile = profile;
    this.lessons = lessons;
    this.shapes = new Shapes(settings);
    Graph source = root.graph();
    this.originalSize = source.size();

    this.graph = new Graph(source.start(), source.parameters().stream().map(Node::kind).toList());
    Copier copier =
        root.copyInto(
            graph, graph.parameters(), new Resume.Frame(source, false, null, null), List.of());
    graph.jump(graph.entry(), copier.block(source.entry()), source.start());
    graph.clean();
  }

  public Knowledge knowledge() {
    return knowledge;
  }

  public Settings settings() {
    return settings;
  }

  public Profile profile() {
    return profile;
  }

  /** The receivers that were seen at a call, or null if it was not probed. */
  public Profile.@Nullable Receivers receivers(Node call) {
    return profile.equals(Profile.NONE) ? null : profile.receivers(call.position().key());
  }

  public Variants variants() {
    return variants;
  }

  public Shapes shapes() {
    return shapes;
  }

  public Graph graph() {
    return graph;
  }

  /** The most operations that the method may have after inlining a call. */
  public int budget(boolean inLoop) {
    return originalSize
        + (profile.isHot() ? lessons.budget : inLoop ? lessons.budget / 3 : lessons.budget / 8);
  }

  /** The operations that the method has gained. */
  public int growth() {
    return graph.size() - originalSize;
  }

  /**
   * Counts one round of work on the whole graph.
   *
   * @throws Refusal if the method has taken all the work that it is worth
   */
  public void spend() {
    lessons.effort.spend(graph);
  }

  public boolean mayRetakeLocks() {
    return !lessons.noRetakes;
  }

  /** Whether a node makes an object that this attempt tries to remove. */
  public boolean pursues(Node node) {
    Shape shape = shapes.of(node);
    return shape != null
        && !lessons.abandoned.containsKey(node.position())
        && (lessons.only == null || !shape.allocates() || lessons.only.contains(node.position()));
  }

  public boolean mayInlineForResult(Position call) {
    return !lessons.barren.contains(call)
        && (lessons.only == null || lessons.fruitful.contains(Callee.written(call)));
  }

  /** Whether the pipeline that ends here may become a loop although it has a {@code flatMap}. */
  public boolean maySpread(Position end) {
    return !lessons.unspread.contains(end);
  }

  public boolean isForbidden(Position call) {
    return lessons.forbidden.contains(call);
  }

  public void inlined(Node call, List<Node> objects, int size) {
    inlinings.add(
        new Inlining(call.position(), objects.stream().map(Node::position).toList(), size));
  }

  /** The operations that have been inlined for an object. */
  public int cost(Node object) {
    return inlinings.stream()
        .filter(inlining -> inlining.objects.contains(object.position()))
        .mapToInt(Inlining::size)
        .sum();
  }

  public void overBudget() {
    overBudget = true;
  }

  /** Records why a call that takes a pursued object stays; empty if its callee keeps the object. */
  public void leaveCall(Position call, String reason) {
    callsLeft.put(call, reason);
  }

  /** Stops pursuing an object, in this attempt and the later ones. */
  public void giveUp(Node site, Escape why) {
    lessons.abandoned.putIfAbsent(
        site.position(),
        decision(Decision.Subject.ALLOCATION, site.position(), site, Decision.Verdict.KEPT, why));
  }

  /**
   * Records that an object is virtual on some path; {@code escape} is where it is not, if anywhere.
   */
  public void removed(Node site, @Nullable Escape escape) {
    gains.add(site.position());
    note(removed, Decision.Subject.ALLOCATION, site.position(), site, escape);
  }

  /** Records that a call of a stream pipeline has become part of a loop. */
  public void fused(Node call) {
    gains.add(call.position());
    removed.put(
        call.position(),
        new Decision(
            Decision.Subject.ALLOCATION,
            call.position(),
            Decision.PIPELINE,
            Decision.Verdict.REMOVED,
            "the pipeline runs as a loop",
            List.of()));
  }

  /** Records that a lock on the object from {@code site} is elided, unless it escapes as given. */
  public void elided(Node enter, Node site, @Nullable Escape escape) {
    gains.add(site.position());
    note(locks, Decision.Subject.LOCK, enter.position(), site, escape);
  }

  /** Records an object that always escapes, though only after some of its locks. */
  public void keptUnlocked(Node site, Escape why) {
    removed.put(
        site.position(),
        decision(Decision.Subject.ALLOCATION, site.position(), site, Decision.Verdict.KEPT, why));
  }

  private void note(
      Map<Position, Decision> table,
      Decision.Subject subject,
      Position at,
      Node site,
      @Nullable Escape escape) {
    if (escape == null) {
      table.putIfAbsent(
          at,
          decision(
              subject,
              at,
              site,
              Decision.Verdict.REMOVED,
              new Escape("it does not escape", List.of())));
    } else {
      table.put(
          at,
          decision(
              subject,
              at,
              site,
              Decision.Verdict.PARTIAL,
              new Escape("only where " + escape.reason(), escape.chain())));
    }
  }

  Decision decision(
      Decision.Subject subject, Position at, Node site, Decision.Verdict verdict, Escape why) {
    Shape shape = shapes.of(site);
    TypeRef type =
        shape != null
            ? shape.type()
            : Declared.isArrayClone(site)
                ? Objects.requireNonNull(Declared.member(site)).ownerType()
                : Declared.type(site);
    return new Decision(
        subject,
        at,
        type == null ? "java.lang.Object" : type.toString(),
        verdict,
        why.reason(),
        why.chain());
  }

  /**
   * Why an object has to be real at this operand of a node; -1 for the object that it constructs.
   */
  public Escape explain(Node user, int operand) {
    String direct = operand < 0 ? null : LocalEscapes.directEscape(user, operand);
    String left = callsLeft.getOrDefault(user.position(), "");
    if (direct != null || !left.isEmpty()) {
      return Escape.at(user, direct != null ? direct : left);
    }
    MethodInfo target = Declared.target(user);
    if (target != null && target.owner().name().contains(Link.Variant.MARK)) {
      String owner = target.owner().name();
      return Escape.at(
          user,
          "it is passed to "
              + owner.substring(0, owner.indexOf(Link.Variant.MARK)).replace('/', '.')
              + "."
              + target.name()
              + ", which is recursive or too large to inline");
    }
    Escape inside =
        target == null
            ? null
            : knowledge.escapes().ofParameter(target, Declared.parameter(user, operand));
    if (inside != null) {
      return inside.through(user.position());
    } else if (user.isCall()) {
      return Escape.at(
          user,
          "it is passed to "
              + Declared.member(user)
              + (target == null ? " of a class that was not inlined" : ", which was not inlined"));
    } else if (user.op() instanceof Synthetic.Release) {
      return Escape.at(
          user, "it is passed to a method that is not inlined, and used again afterwards");
    } else if (user.op() instanceof Synthetic.Materialize holder) {
      return Escape.at(user, "it is held by an escaping " + holder.type().name().replace('/', '.'));
    }
    return Escape.at(
        user,
        user.isPhi()
            ? "two variables hold it where paths merge"
            : user.op() instanceof Op.MonitorEnter
                ? "it is locked"
                : "an instruction needs the object itself");
  }

  boolean ranOverBudget() {
    return overBudget;
  }

  /** The objects that are gone or still pursued once inlining is done. */
  Set<Position> hopes() {
    Set<Position> hopes = new HashSet<>(gains);
    hopes.addAll(Builders.sites(this));
    hopes.addAll(ConfinedLocks.sites(this));
    graph.nodes().stream()
        .filter(node -> pursues(node) && Objects.requireNonNull(shapes.of(node)).allocates())
        .forEach(node -> hopes.add(node.position()));
    return hopes;
  }

  /** The objects that lost an allocation or a lock. */
  Set<Position> gains() {
    return gains;
  }

  /**
   * Teaches the next attempt to do without the lines whose objects give least for their code, so
   * that about this part of the inlining is left. Says whether any line could be spared.
   */
  boolean shed(double part) {
    Map<Integer, double[]> lines = new HashMap<>();
    // What was inlined says little, since it may have folded to a fraction.
    for (Node node : graph.nodes()) {
      if (node.position().caller() != null
          || !node.position().equals(Callee.written(node.position()))) {
        lines.computeIfAbsent(node.position().outermost().line(), line -> new double[2])[0]++;
      }
    }
    for (Decision gain : removed.values()) {
      lines.computeIfAbsent(gain.position().outermost().line(), line -> new double[2])[1] +=
          profile.focus().share(gain.position(), gain.type());
    }
    double excess = (1 - part) * lines.values().stream().mapToDouble(line -> line[0]).sum();
    List<Integer> order = new ArrayList<>(lines.keySet());
    order.sort(
        Comparator.comparingDouble(
            line ->
                Objects.requireNonNull(lines.get(line))[1]
                    / (1 + Objects.requireNonNull(lines.get(line))[0])));
    Set<Position> left = new HashSet<>(gains);
    for (int i = 0; excess > 0 && i < order.size() - 1; i++) {
      int line = order.get(i);
      excess -= Objects.requireNonNull(lines.get(line))[0];
      left.removeIf(gain -> gain.outermost().line() == line);
    }
    if (excess > 0 || left.isEmpty() || left.size() == gains.size()) {
      return false;
    }
    removed.forEach(
        (at, gain) -> {
          if (!left.contains(at)) {
            lessons.abandoned.put(
                at,
                new Decision(
                    gain.subject(),
                    at,
                    gain.type(),
                    Decision.Verdict.KEPT,
                    "other objects of the method are worth more code",
                    List.of()));
          }
        });
    lessons.restrictTo(left);
    return true;
  }

  boolean probes() {
    return graph.nodes().stream().anyMatch(node -> node.op() instanceof Synthetic.Probe);
  }

  Collection<Decision> removals() {
    return removed.values();
  }

  Collection<Decision> elisions() {
    return locks.values();
  }

  /**
   * Whether a large graph has so little inlining in vain that another attempt would not repay its
   * time.
   */
  boolean isLean(Set<Position> gains) {
    Set<Position> fruitful = Lessons.callsTo(gains);
    int all = inlinings.stream().mapToInt(Inlining::size).sum();
    int wasted =
        inlinings.stream()
            .filter(each -> each.isWasted(fruitful, gains))
            .mapToInt(Inlining::size)
            .sum();
    return profile.isHot() && !overBudget && lessons.effort.isHigh() && wasted < all / LEAN;
  }

  /**
   * Teaches the next attempt to leave out the inlining that removed nothing, and says whether there
   * was any. If the budget ran out, many objects may have failed for the sake of a few costly ones.
   */
  boolean learn(Set<Position> abandonedBefore, Set<Position> gains) {
    Set<Position> fruitful = Lessons.callsTo(gains);
    Map<Position, Integer> costs = new LinkedHashMap<>();
    boolean wasted = false;

    for (Inlining inlining : inlinings) {
      if (inlining.isWasted(fruitful, gains)) {

        wasted |=
            lessons.barren.add(inlining.call)
                || inlining.objects.stream().anyMatch(object -> !abandonedBefore.contains(object));
        inlining.objects.forEach(object -> costs.merge(object, inlining.size, Integer::sum));
      }
    }
    if (wasted && lessons.effort.isHigh()) {
      // What was starved stays abandoned, and nothing new may take its place.
      lessons.restrictTo(gains);
    } else if (overBudget) {
      List<Position> starved = new ArrayList<>(lessons.abandoned.keySet());
      starved.removeIf(
          site ->
              abandonedBefore.contains(site)
                  || !Objects.requireNonNull(lessons.abandoned.get(site))
                      .reason()
                      .endsWith("too large"));
      starved.sort(Comparator.comparingInt(site -> costs.getOrDefault(site, 0)));
      starved.subList(0, starved.size() / 2).forEach(lessons.abandoned::remove);
    }
    return wasted;
  }
}
