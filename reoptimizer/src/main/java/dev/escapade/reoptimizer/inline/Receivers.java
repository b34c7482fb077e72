package dev.escapade.reoptimizer.inline;

import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Loop;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Resume;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.types.InferredReceivers;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Attempt;
import dev.escapade.reoptimizer.Profile;
import dev.escapade.reoptimizer.shape.LambdaShape;
import dev.escapade.reoptimizer.shape.Shape;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Predicts the receivers of virtual calls: from the objects that flow there, a profile, the
 * hierarchy, or type inference.
 */
final class Receivers {
  private static final int MAX_TARGETS = 6;
  private static final int MAX_CLASSES = 8;

  private final Attempt attempt;
  private final Flow flow;
  private final Map<Resume.Frame, Self> selves;
  private @Nullable Boolean loops;

  /** The receiver of an inlined frame, and the classes that its guard lets through. */
  record Self(Node value, List<ClassInfo> classes) {}

  private record Guess(List<ClassInfo> classes, boolean complete, boolean inferred) {
    static final Guess NONE = new Guess(List.of(), false);

    Guess(List<ClassInfo> classes, boolean complete) {
      this(classes, complete, false);
    }
  }

  Receivers(Attempt attempt, Flow flow, Map<Resume.Frame, Self> selves) {
    this.attempt = attempt;
    this.flow = flow;
    this.selves = selves;
  }

  /** Whether a call has receivers that only a profile could tell, and none has told yet. */
  boolean needsProfile(Node call) {
    return enclosingGuard(call) == null
        && flow.sources(call.input(0)).stream().anyMatch(source -> !isKnown(source))
        && attempt.receivers(call) == null;
  }

  private boolean isKnown(Node source) {
    TypeRef declared = Declared.type(source);
    ClassInfo type = declared == null ? null : declared.resolve();
    return attempt.shapes().of(source) != null
        || source.op() instanceof Op.Construct
        || (type != null && type.is(Opcodes.ACC_FINAL));
  }

  Dispatch of(Node call, Member member, MethodInfo resolved) {
    Set<ClassInfo> classes = new LinkedHashSet<>();
    List<Dispatch.Target> targets = new ArrayList<>();
    Self self = enclosingGuard(call);
    boolean complete = true;
    boolean inferred = false;
    if (self != null) {
      classes.addAll(self.classes);
    }
    for (Node source : self != null ? Set.<Node>of() : flow.sources(call.input(0))) {
      if (attempt.shapes().of(source) instanceof LambdaShape lambda) {
        MethodInfo inherited = lambda.defaultMethod(member);
        boolean usable =
            (inherited != null || lambda.implementsMethod(member)) && attempt.pursues(source);
        if (usable
            && targets.stream()
                .noneMatch(
                    known -> known.lambda() != null && known.lambda().op().equals(source.op()))) {
          targets.add(new Dispatch.Target(inherited, List.of(), source));
        }
        // A lambda that has been in the heap is no longer recognised.
        complete &= usable && source.equals(call.input(0));
      } else {
        Guess guess = guess(call, member, source);
        classes.addAll(guess.classes);
        complete &= guess.complete;
        inferred |= guess.inferred;
      }
    }
    Profile.Receivers seen = self == null ? attempt.receivers(call) : null;
    for (String name : seen == null ? List.<String>of() : seen.lambdas()) {
      Node maker = targets.size() < MAX_TARGETS ? StoredLambda.find(attempt, name) : null;
      if (maker != null
          && attempt.shapes().of(maker) instanceof LambdaShape lambda
          && (lambda.implementsMethod(member) || lambda.defaultMethod(member) != null)) {
        targets.add(new Dispatch.Target(lambda.defaultMethod(member), List.of(), maker, name));
      } else {
        complete = false;
      }
    }
    Map<MethodInfo, List<ClassInfo>> byMethod = new LinkedHashMap<>();
    int count = 0;
    for (ClassInfo type : classes) {
      Answer fits = TypeRef.of(type).isSubtypeOf(member.ownerType());
      MethodInfo method = fits == Answer.YES ? Hierarchy.select(type, resolved) : null;
      if (method != null
          && count++ < MAX_CLASSES
          && (byMethod.containsKey(method) || targets.size() + byMethod.size() < MAX_TARGETS)) {
        byMethod.computeIfAbsent(method, key -> new ArrayList<>()).add(type);
      } else {
        complete &= fits == Answer.NO;
      }
    }
    byMethod.forEach(
        (method, receivers) -> targets.add(new Dispatch.Target(method, receivers, null)));
    return new Dispatch(targets, complete, inferred);
  }

  private @Nullable Self enclosingGuard(Node call) {
    for (Resume at = call.resume(); at != null; at = at.frame().caller()) {
      Self self = selves.get(at.frame());
      if (self != null && self.value.current().equals(call.input(0))) {
        return self;
      }
    }
    return null;
  }

  private Guess guess(Node call, Member member, Node source) {
    Shape shape = attempt.shapes().of(source);
    TypeRef declared = shape != null ? shape.type() : Declared.type(source);
    ClassInfo type = declared == null ? null : declared.resolve();
    if (isKnown(source)) {
      return type == null ? Guess.NONE : new Guess(List.of(type), true);
    }
    Profile.Receivers seen = attempt.receivers(call);
    if (seen != null) {
      return new Guess(seen.classes(), seen.complete());
    }
    Guess stored = storedByItsClass(source);
    if (!stored.classes.isEmpty()) {
      return stored;
    }
    ClassInfo named = member.ownerType().resolve();
    ClassInfo bound = type != null && Hierarchy.inherits(type, member.owner()) ? type : named;
    Guess guess = bound == null ? Guess.NONE : below(bound);
    if (!guess.complete && isWorthInferring(source)) {
      InferredReceivers.Found found = attempt.knowledge().receivers().at(call.position());
      if (!found.classes().isEmpty()) {
        return new Guess(found.classes(), found.complete(), true);
      }
    }
    MethodInfo maker =
        guess.classes.isEmpty() && source.op() instanceof Op.Invoke
            ? Declared.target(source)
            : null;
    return maker == null || maker.owner().isPlatform()
        ? guess
        : new Guess(attempt.knowledge().summaries().resultClasses(maker), false);
  }

  /** Inference costs more than the other guesses, so it is kept for methods that loop. */
  private boolean isWorthInferring(Node source) {
    if (loops == null) {
      loops = !Loop.all(attempt.graph()).isEmpty();
    }
    return loops && attempt.settings().enabled("inference") && isOwnState(source, new HashSet<>());
  }

  /** Whether a value comes from where only the optimised method's class can have put it. */
  private boolean isOwnState(Node value, Set<Node> seen) {
    MethodInfo method = attempt.graph().method();
    if (value.op() instanceof Op.Param) {
      return method.is(Opcodes.ACC_PRIVATE);
    }
    FieldInfo field = value.op() instanceof Op.Field load ? load.resolve() : null;
    if (field != null && field.owner().same(method.owner())) {
      return field.is(Opcodes.ACC_PRIVATE | Opcodes.ACC_FINAL);
    }
    return (Flow.isLoad(value) || value.op() instanceof Op.Invoke)
        && !value.operands().isEmpty()
        && seen.add(value)
        && flow.sources(value.input(0)).stream().anyMatch(holder -> isOwnState(holder, seen));
  }

  /**
   * The classes that the constructors or the initialiser of a field's class put into that field.
   */
  private Guess storedByItsClass(Node source) {
    FieldInfo field = source.op() instanceof Op.Field load ? load.resolve() : null;
    if (field == null || !field.is(Opcodes.ACC_FINAL)) {
      return Guess.NONE;
    }
    Set<ClassInfo> classes = new LinkedHashSet<>();
    boolean complete = true;
    for (MethodInfo method : field.owner().methods()) {
      Graph graph =
          method.name().equals(field.is(Opcodes.ACC_STATIC) ? "<clinit>" : "<init>")
              ? attempt.knowledge().graphs().find(method)
              : null;
      for (Node node : graph == null ? List.<Node>of() : graph.nodes()) {
        if (node.op() instanceof Op.Field store
            && store.isStore()
            && field.equals(store.resolve())) {
          ClassInfo type =
              node.input(node.inputs().size() - 1).op() instanceof Op.Construct made
                  ? made.constructor().ownerType().resolve()
                  : null;
          Optional.ofNullable(type).ifPresent(classes::add);
          complete &= type != null;
        }
      }
    }
    return new Guess(List.copyOf(classes), complete);
  }

  private Guess below(ClassInfo bound) {
    List<ClassInfo> own =
        bound.isConcrete() && bound.superName() != null ? List.of(bound) : List.of();
    if (bound.isPlatform()) {
      return new Guess(own, false);
    }
    Set<ClassInfo> all = new LinkedHashSet<>(own);
    attempt.graph().method().owner().loader().subtypesOf(bound).stream()
        .filter(type -> !type.same(bound))
        .forEach(all::add);
    // Lambdas and proxies implement interfaces too, and appear in no class file.
    boolean functional =
        bound.isInterface()
            && bound.permittedSubclasses().isEmpty()
            && bound.methods().stream().filter(m -> !m.hasCode()).count() <= 1;
    return all.size() <= MAX_CLASSES
        ? new Guess(List.copyOf(all), !all.isEmpty() && !functional)
        : new Guess(own, false);
  }
}
