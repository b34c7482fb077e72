package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.Escape;
import dev.escapade.analysis.escape.Fate;
import dev.escapade.analysis.escape.Primitives;
import dev.escapade.analysis.escape.Summaries;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.guard.GuardPruning;
import dev.escapade.reoptimizer.ops.Synthetic;
import dev.escapade.reoptimizer.shape.Action;
import dev.escapade.reoptimizer.shape.InstanceShape;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.shape.Shape;
import dev.escapade.reoptimizer.shape.Shapes;
import dev.escapade.reoptimizer.simplify.Simplifier;
import dev.escapade.reoptimizer.simplify.Unroller;
import dev.escapade.reoptimizer.stream.Feeders;
import dev.escapade.reoptimizer.stream.Fusion;
import dev.escapade.reoptimizer.text.ViewShape;
import dev.escapade.reoptimizer.variant.Argument;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Inlines in rounds. Each round finds where the pursued objects flow, gives up on those that always
 * escape, and inlines the calls that the rest are made by or passed to.
 */
public final class Inliner {
  /** The most inlined calls above any instruction. */
  public static final int MAX_DEPTH = 12;

  private static final int MAX_ROUNDS = 90;

  /** A callee this small may exceed the budget, rather than spoil the inlining before it. */
  private static final int TRIVIAL_SIZE = 10;

  private static final int MAX_BLIND_TARGETS = 2;

  /** Beyond this, lighter objects wait until nothing is left to learn about the heavy ones. */
  private static final int MAX_GROWTH_BEFORE_WAVE = 500;

  /** Beyond this, objects are replaced as soon as their calls have been inlined. */
  private static final int MAX_GROWTH_BEFORE_REPLACING = 300;

  private final Attempt attempt;
  private final Graph graph;
  private final Summaries summaries;
  private final Probes probes;
  private final Results results;
  private final JdkGarbage garbage;

  private final Map<Resume.Frame, Receivers.Self> selves = new HashMap<>();
  private final Set<Node> stuck = new HashSet<>();
  private final Set<Node> fallbacks = new HashSet<>();

  private final Map<Node, List<Integer>> carried = new HashMap<>();

  /** The calls whose receivers are being probed, unless those turn out to be made right here. */
  private final Set<Node> awaiting = new HashSet<>();

  private final Set<Node> fed = new HashSet<>();
  private Set<Node> feeders = Set.of();
  private Flow flow;
  private Outlook outlook;
  private Interest interest;
  private int[] depths = new int[0];
  private int size;
  private int wave;

  @SuppressWarnings("NullAway.Init") // Each round starts by making the flow and the outlook.
  private Inliner(Attempt attempt) {
    this.attempt = attempt;
    this.graph = attempt.graph();
    this.probes = new Probes(attempt);
    this.results = new Results(attempt);
    this.garbage = new JdkGarbage(attempt, results);

    this.summaries = attempt.knowledge().summaries();
  }

  public static void run(Attempt attempt) {
    Inliner inliner = new Inliner(attempt);
    for (int round = 0; round < MAX_ROUNDS; round++) {
      int nodes = attempt.graph().nodeBound();
      if (!inliner.round() && !inliner.nextWave()) {
        break;
      }
      if (attempt.graph().nodeBound() > nodes) {
        // Most guards are needless, and with their exits they would be half of the graph.
        attempt.graph().clean();
        GuardPruning.prune(attempt);
        Simplifier.run(attempt);
      }
    }
    inliner.finish();
  }

  private boolean nextWave() {
    wave = interest.nextWave();
    if (wave == Interest.WAVES.size() - 1 && !probes.isSilent()) {
      // An unsampled receiver that became virtual now would hide from its probe, and cost a round.
      return false;
    }
    if (wave > 0 && attempt.growth() > MAX_GROWTH_BEFORE_REPLACING) {
      FinishedObjects.replace(attempt, flow, waitingCalls());
      size = lastingSize();
    }
    return wave > 0
        && (attempt.growth() < MAX_GROWTH_BEFORE_WAVE
            || (probes.isSilent() && size < attempt.budget(true) * 4 / 5));
  }

  /** The calls that a later wave will try, and this one has not. */
  private List<Node> waitingCalls() {
    Set<Node> tried = graph.nodes().stream().filter(this::isOpen).collect(Collectors.toSet());
    Interest current = interest;
    interest = new Interest(attempt, flow, Interest.LEAST_SAMPLED, outlook::mayBeLocked);
    carried.clear();
    List<Node> waiting =
        graph.nodes().stream().filter(call -> !tried.contains(call) && isOpen(call)).toList();
    interest = current;
    return waiting;
  }

  private void finish() {
    LockingCalls.inline(attempt);
    for (Node call : graph.nodes()) {
      if (stuck.contains(call) && call.position().caller() != null) {
        probes.askAboutObstacle(call);
      }
      if (call.op() instanceof Op.Construct && attempt.pursues(call) && !interest.wants(call)) {
        attempt.giveUp(
            call, Escape.at(call, "it was not sampled, so it is rare or the JIT removes it"));
      }
    }
    probes.dropIdle();
    probes.askAhead();
    graph.nodes().stream().filter(Node::isCall).forEach(call -> call.setResume(null, List.of()));
  }

  /** Says whether anything changed. */
  private boolean round() {
    attempt.spend();
    if (Fusion.run(attempt)) {
      return true;
    }
    outlook = new Outlook(attempt, stuck);
    outlook.giveUpOnHopelessObjects();
    flow = new Flow(graph, attempt::pursues);
    interest = new Interest(attempt, flow, Interest.WAVES.get(wave), outlook::mayBeLocked);
    carried.clear();
    if (attempt.settings().enabled("unroll")
        && Unroller.run(
            graph, array -> attempt.pursues(array) && array.op() instanceof Op.NewArray)) {
      return true;
    }

    size = lastingSize();
    depths = Loop.depths(graph);
    List<Node> calls = openCalls();
    calls.sort(Comparator.comparingInt(call -> -depths[call.block().id()]));
    int refused = stuck.size();
    // Receivers are clearer once the calls that produce them have been inlined.
    Map<Node, Map<Dispatch.Target, Callee>> certain = new LinkedHashMap<>();
    Set<Node> virtual = new HashSet<>();
    List<Node> unseen = new ArrayList<>();
    Set<Node> unknown = new HashSet<>();
    for (Node call : calls) {
      if (probes.neverRan(call) && call.position().caller() != null) {
        unseen.add(call);
      } else if (probes.neverRan(call)) {
        refuse(call, name(call) + ", which was not seen to run");
      } else if (probes.goFirst(call)) {
        fallbacks.add(call);
        unknown.add(call);
      } else if (isVirtual(call)) {
        virtual.add(call);
      } else {
        plan(call, Dispatch.certain(Declared.target(call)))
            .ifPresent(bodies -> certain.put(call, bodies));
      }
    }
    boolean inlined = inlineVirtual(virtual, certain.keySet(), unknown);
    certain.forEach((call, bodies) -> splice(call, bodies, true));
    // Coming back from such a call would leave its objects half real for the rest of the method.
    unseen.forEach(call -> Splicer.abandon(graph, call));
    return inlined
        || !feeders.isEmpty()
        || !certain.isEmpty()
        || !unseen.isEmpty()
        || stuck.size() > refused;
  }

  /**
   * The calls to try in this round. Those that begin a pipeline go alone, since the guard of any
   * other might need the stream. Each gets one try.
   */
  private List<Node> openCalls() {
    feeders = Feeders.of(attempt, call -> isUntried(call) && !fed.contains(call));
    fed.addAll(feeders);
    return new ArrayList<>(
        feeders.isEmpty() ? graph.nodes().stream().filter(this::isOpen).toList() : feeders);
  }

  /** The size of the graph without the guards, checks and accesses that are likely to go. */
  private int lastingSize() {
    int passing = 0;
    for (Node node : graph.nodes()) {
      Op op = node.op();
      boolean access =
          (op instanceof Op.Field field && !field.isStatic())
              || op instanceof Op.NullCheck
              || op instanceof Op.CheckCast
              || op instanceof Synthetic.Freeze;
      passing +=
          op instanceof Synthetic.Guard
              ? 2
              : op instanceof Synthetic.Probe || (access && attempt.pursues(node.input(0))) ? 1 : 0;
    }
    return graph.size() - passing;
  }

  private boolean isUntried(Node node) {
    return node.resume() != null
        && node.isCall()
        && !stuck.contains(node)
        && !fallbacks.contains(node)
        && !(awaiting.contains(node) && !attempt.pursues(node.input(0)))
        && !outlook.fates.isCold(node.block());
  }

  private boolean isOpen(Node node) {
    if (!isUntried(node)) {
      return false;
    }
    if (node.op() instanceof Op.Invoke invoke) {
      return !invoke.member().name().equals("<init>")
          && !Declared.allocates(node)
          && !(attempt.shapes().of(node) instanceof ViewShape)
          && (!carried(node).isEmpty() || wantsResult(node) || makesGarbage(node));
    }
    return attempt.pursues(node)
        ? node.op() instanceof Op.Construct && interest.wants(node)
        : !(node.op() instanceof Op.Dynamic site && site.isLambda()) && !carried(node).isEmpty();
  }

  static boolean isVirtual(Node call) {
    return call.op() instanceof Op.Invoke invoke
        && invoke.isVirtual()
        && Declared.target(call) == null;
  }

  /** The operands of a call that may be pursued objects, and that it needs as real ones. */
  private List<Integer> carried(Node call) {
    return carried.computeIfAbsent(call, this::findCarried);
  }

  private List<Integer> findCarried(Node call) {
    if (Primitives.isPlainAccess(call) || Primitives.isArrayCopy(call)) {
      // Scalar replacement deals with it.
      return List.of();
    }
    List<Integer> carried = new ArrayList<>();
    for (int i = 0; i < call.operands().size(); i++) {
      for (Node object : flow.objects(call.input(i))) {
        Shape shape = Objects.requireNonNull(attempt.shapes().of(object));
        if ((shape.allocates() || (shape instanceof LambdaShape lambda && lambda.boxesResult()))
            && Shapes.action(shape, call, i).equals(Action.ESCAPE)
            && !carried.contains(i)
            && (interest.wants(object) || interest.leadsToSample(call))) {
          carried.add(i);
        }
      }
    }
    return carried;
  }

  private boolean wantsResult(Node call) {
    return call.kind() == Kind.REF
        && attempt.mayInlineForResult(call.position())
        && outlook.fates.of(call) instanceof Fate.Spared
        && interest.wantsWhatIsMadeBy(call);
  }

  private boolean makesGarbage(Node call) {
    return attempt.mayInlineForResult(call.position())
        && garbage.mayBeMadeBy(call)
        && interest.leadsToSample(call);
  }

  private boolean inlineVirtual(Set<Node> calls, Set<Node> certain, Set<Node> unknown) {
    Receivers receivers = new Receivers(attempt, flow, selves);
    Set<Node> pending = new HashSet<>(certain);
    pending.addAll(unknown);
    // A callee may yet fill the fields of the objects that it gets.
    Set<Node> unfinished = new HashSet<>();
    certain.forEach(
        call -> call.operands().forEach(operand -> unfinished.addAll(flow.objects(operand))));
    Map<Node, Map<Dispatch.Target, Callee>> planned = new LinkedHashMap<>();
    Set<Node> complete = new HashSet<>();
    List<Node> inOrder = graph.nodes().stream().filter(calls::contains).toList();
    for (Node call : inOrder) {
      Member member = Objects.requireNonNull(Declared.member(call));
      MethodInfo resolved = member.method();
      if (flow.waitsFor(call.input(0), pending, new HashSet<>())
          || flow.isLoadedFrom(call.input(0), unfinished)) {
        pending.add(call);
      } else if (resolved == null || resolved.isStatic()) {
        refuse(call, member + ", which was not found");
      } else if (attempt.profile().probing()
          && receivers.needsProfile(call)
          && !carried(call).contains(0)) {
        if (!carried(call).isEmpty()
            || feeders.contains(call)
            || makesGarbage(call)
            || (attempt.profile().focus().passes(call.position())
                && results.mayReturnFresh(call, resolved))) {
          probes.askForReceivers(call);
          awaiting.add(call);
          pending.add(call);
        }
      } else {
        if (attempt.profile().probing() && receivers.needsProfile(call)) {
          // The pursued receivers are known, and need not wait for the others.
          probes.askForReceivers(call);
        }
        Dispatch dispatch = receivers.of(call, member, resolved);
        plan(call, dispatch)
            .ifPresent(
                bodies -> {
                  planned.put(call, bodies);
                  pending.add(call);
                  if (dispatch.complete() && bodies.size() == dispatch.targets().size()) {
                    complete.add(call);
                  }
                });
      }
    }
    planned.forEach((call, bodies) -> splice(call, bodies, complete.contains(call)));
    return !planned.isEmpty();
  }

  private void splice(Node call, Map<Dispatch.Target, Callee> bodies, boolean complete) {
    probes.beforeInlining(
        call, bodies.values().stream().mapToInt(body -> body.graph().size()).sum());
    Node fallback = Splicer.splice(graph, call, bodies, complete, selves);
    if (fallback != null) {
      fallbacks.add(fallback);
    }
  }

  /** The bodies to inline at a call, or nothing if none is both possible and of use. */
  private Optional<Map<Dispatch.Target, Callee>> plan(Node call, Dispatch dispatch) {
    List<Integer> carried = carried(call);
    boolean inLoop = depths[call.block().id()] > 0;
    // Without a profile, a guess among many receivers pays only in a loop.
    if (dispatch.targets().size() > MAX_BLIND_TARGETS
        && !dispatch.inferred()
        && !inLoop
        && !attempt.profile().isHot()
        && carried.isEmpty()) {
      return Optional.empty();
    }
    Map<Dispatch.Target, Callee> bodies = new LinkedHashMap<>();
    String refusal =
        name(call)
            + (isVirtual(call) ? ", whose receiver is not known" : ", which cannot be inlined");
    boolean forArguments = false;
    boolean forResult = false;
    for (Dispatch.Target target : dispatch.targets()) {
      MethodInfo method = target.method();
      boolean spares =
          attempt.pursues(call)
              || carried.stream().anyMatch(operand -> spares(call, method, operand));
      boolean fresh =
          feeders.contains(call)
              ? dispatch.complete()
                  && dispatch.targets().size() == 1
                  && results.mayBeginPipeline(method)
              : (call.op() instanceof Op.Invoke
                      && wantsResult(call)
                      && results.isWorthInlining(method))
                  || (makesGarbage(call) && garbage.isMadeBy(target));
      try {
        if (spares || fresh || (dispatch.targets().size() > 1 && carried.isEmpty())) {
          bodies.put(
              target,
              BodyChoice.of(
                  attempt,
                  call,
                  target,
                  method == null ? List.of() : arguments(call, method),
                  wantsResult(call),
                  inLoop));
          forArguments |= spares;
          forResult |= fresh;
        } else {
          refusal = "";
        }
      } catch (Refusal e) {
        refusal =
            (method == null
                    ? name(call)
                    : method.owner().name().replace('/', '.') + "." + method.name())
                + ", which "
                + e.reason();
      }
    }
    int growth = bodies.values().stream().mapToInt(body -> body.graph().size() + 2).sum();
    List<Node> objects =
        attempt.pursues(call)
            ? List.of(call)
            : forArguments
                ? carried.stream()
                    .flatMap(operand -> flow.objects(call.input(operand)).stream())
                    .toList()
                : List.of();
    if (forArguments
        && !forResult
        && growth > TRIVIAL_SIZE
        && objects.stream().allMatch(object -> interest.isSated(object, growth))) {
      refusal = name(call) + ", and other objects of the method are worth more code";
    } else if (size + growth
            > attempt.budget(inLoop) + (growth <= TRIVIAL_SIZE ? attempt.budget(inLoop) / 4 : 0)
        && (forArguments || forResult)) {
      attempt.overBudget();
      refusal = name(call) + ", and inlining it would make the method too large";
    } else if (forArguments || forResult) {
      size += growth;
      attempt.inlined(call, objects, growth);
      return Optional.of(bodies);
    }
    if (!carried.isEmpty() || attempt.pursues(call)) {
      refuse(call, refusal);
    }
    return Optional.empty();
  }

  private void refuse(Node call, String what) {
    stuck.add(call);
    attempt.leaveCall(
        call.position(),
        what.isEmpty()
            ? ""
            : (attempt.pursues(call) ? "it is made by " : "it is passed to ") + what);
  }

  private static String name(Node call) {
    return call.op() instanceof Op.Dynamic site
        ? "invokedynamic " + site.name()
        : String.valueOf(Declared.member(call));
  }

  /** Whether an operand has a chance to stay virtual through this callee. */
  private boolean spares(Node call, @Nullable MethodInfo method, int operand) {
    int parameter = Declared.parameter(call, operand);
    if (method == null || attempt.knowledge().escapes().isBound(method, parameter)) {
      return true;
    }
    // Inlining the constructor of an object that stays pays only if that object does not keep this
    // one.
    Fate fate =
        call.op() instanceof Op.Construct
            ? new Fate.Escapes(call, operand)
            : summaries.fate(call, method, parameter);
    return fate instanceof Fate.Into into
        ? !flow.objects(call.input(into.parameter())).isEmpty()
        : fate instanceof Fate.Spared;
  }

  /** The operands of a call that a variant could take as fields, since nothing needs them later. */
  private List<Argument> arguments(Node call, MethodInfo method) {
    List<Argument> arguments = new ArrayList<>();
    for (int operand : call.op() instanceof Op.Invoke ? carried(call) : List.<Integer>of()) {
      flow.objects(call.input(operand)).stream()
          .map(attempt.shapes()::of)
          .filter(InstanceShape.class::isInstance)
          .findFirst()
          .filter(
              shape -> !call.state().contains(call.input(operand)) && spares(call, method, operand))
          .ifPresent(shape -> arguments.add(new Argument(operand, ((InstanceShape) shape).info())));
    }
    return arguments;
  }
}
