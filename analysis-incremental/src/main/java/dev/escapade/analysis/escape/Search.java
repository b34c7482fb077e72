package dev.escapade.analysis.escape;

import dev.escapade.analysis.escape.LocalEscapes.AliasClass;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.Answer;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.ClassKey;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Follows one reference through calls and results, breadth first, to its nearest escape.
 *
 * <p>A constructor that puts the reference into its own object makes that object a <i>holder</i>,
 * as a list's iterator is. The holder is new, so the search sees all its uses: it is followed in
 * the same way, and each load of that field from it yields the reference again.
 */
final class Search {
  private static final int MAX_HOLDERS = 2;
  private static final Escape CLAIMED =
      new Escape("its annotation says that it escapes", List.of());

  private final Graphs graphs;
  private final Function<Graph, LocalEscapes> locals;
  private final Claims claims;
  private final Set<ClassKey> dependencies;
  private final ExactClasses classes;
  private final Map<Entry, Activation> activations = new HashMap<>();
  private final Set<Place> seen = new HashSet<>();
  private final Deque<Visit> work = new ArrayDeque<>();
  private boolean conclusive = true;

  /** What is followed: the reference itself, or an object that has {@code held} in a field. */
  private static final class Subject {
    final @Nullable ClassInfo exact;
    final @Nullable Subject held;
    final String field;
    final int depth;

    /** The store that is the reference's escape if this holder gets away. */
    final @Nullable Escape store;

    Subject(
        @Nullable ClassInfo exact, @Nullable Subject held, String field, @Nullable Escape store) {
      this.exact = exact;
      this.held = held;
      this.field = field;
      this.depth = held == null ? 0 : held.depth + 1;
      this.store = store;
    }
  }

  private record Entry(
      MethodInfo method, int index, Subject subject, List<@Nullable ClassInfo> context) {}

  /** A method that a subject is passed to, and what its calls get back. */
  private static final class Activation {
    final List<@Nullable ClassInfo> context;
    final List<Caller> callers = new ArrayList<>(2);

    /** What it returns; for a constructor, what its object is. */
    final List<Subject> results = new ArrayList<>(0);

    Activation(List<@Nullable ClassInfo> context) {
      this.context = context;
    }
  }

  /** The value that stands for a callee's result, in the method of a visit. */
  private record Caller(Visit visit, Node result) {}

  /** An alias class that holds a subject; {@code activation} is null in the first method. */
  private record Visit(
      @Nullable Activation activation,
      LocalEscapes method,
      AliasClass aliases,
      Subject subject,
      @Nullable Visit from,
      @Nullable Position call) {
    Visit moveTo(Node value, Subject other) {
      return new Visit(activation, method, method.of(value), other, from, call);
    }

    List<@Nullable ClassInfo> context() {
      return activation == null ? List.of() : activation.context;
    }

    Escape chain(Escape escape) {
      Escape whole = escape;
      for (Visit at = this; at != null && at.call != null; at = at.from) {
        whole = whole.through(at.call);
      }
      return subject.store != null ? subject.store : whole;
    }
  }

  private record Place(@Nullable Activation activation, AliasClass aliases, Subject subject) {}

  /** With {@link Claims#NONE}, every escape has its true reason. */
  Search(
      Graphs graphs,
      Function<Graph, LocalEscapes> locals,
      Claims claims,
      Set<ClassKey> dependencies) {
    this.graphs = graphs;
    this.locals = locals;
    this.claims = claims;
    this.dependencies = dependencies;
    this.classes = new ExactClasses(graphs, dependencies);
  }

  /** Whether no class that is yet to arrive could change the answer. */
  boolean isConclusive() {
    return conclusive;
  }

  @Nullable Escape from(LocalEscapes method, Node value) {
    ClassInfo exact = null;
    if (value.op() instanceof Op.Construct construct) {
      classes.dependOn(construct.constructor());
      exact = construct.constructor().ownerType().resolve();
      String reason = exact == null ? null : EscapeAnalysis.knownToTheJvm(exact);
      if (reason != null) {
        return Escape.at(value, reason);
      }
    }
    add(new Visit(null, method, method.of(value), new Subject(exact, null, "", null), null, null));
    while (!work.isEmpty()) {
      Visit visit = work.remove();
      Escape escape = examine(visit);
      if (escape != null) {
        return visit.chain(escape);
      }
    }
    return null;
  }

  private void add(Visit visit) {
    if (seen.add(new Place(visit.activation, visit.aliases, visit.subject))) {
      work.add(visit);
    }
  }

  private @Nullable Escape examine(Visit visit) {
    Activation activation = visit.activation;
    AliasClass aliases = visit.aliases;
    Escape escape = activation == null ? aliases.escape() : aliases.kept();
    if (activation != null && escape != null && aliases.lost() == null) {
      escape = hold(visit, activation, escape);
    }
    if (activation != null && aliases.isReturned()) {
      answer(activation, visit.subject);
    }
    Subject held = visit.subject.held;
    if (held != null) {
      for (Node load : aliases.loads()) {
        if (fieldOf(load).equals(visit.subject.field)) {
          add(visit.moveTo(load, held));
        }
      }
    }
    for (int i = 0; escape == null && i < aliases.passings().size(); i++) {
      escape = follow(visit, aliases.passings().get(i));
    }
    return escape;
  }

  private static String fieldOf(Node access) {
    return ((Op.Field) access.op()).member().name();
  }

  /** Goes on with the object whose constructor stores the subject, or returns that escape. */
  private @Nullable Escape hold(Visit visit, Activation constructor, Escape store) {
    ClassInfo type = constructor.context.get(0);
    if (type == null || visit.subject.depth == MAX_HOLDERS) {
      return store;
    }
    dependencies.add(type.key());
    if (EscapeAnalysis.knownToTheJvm(type) != null) {
      return store;
    }
    for (Node put : visit.aliases.ownFields()) {
      Subject holder = new Subject(type, visit.subject, fieldOf(put), visit.chain(store));
      add(visit.moveTo(put.input(0), holder));
      answer(constructor, holder);
    }
    return null;
  }

  private void answer(Activation activation, Subject result) {
    if (!activation.results.contains(result)) {
      activation.results.add(result);
      activation.callers.forEach(caller -> receive(caller, result));
    }
  }

  private void receive(Caller caller, Subject result) {
    add(caller.visit.moveTo(caller.result, result));
    // What one constructor has made of the object, it is in the constructor that called it too.
    if (caller.result.op() instanceof Op.Param && caller.visit.activation != null) {
      answer(caller.visit.activation, result);
    }
  }

  private @Nullable Escape follow(Visit visit, LocalEscapes.Passing passing) {
    Node call = passing.call();
    if (Declared.isArrayClone(call)) {
      return null;
    }
    Member member = Objects.requireNonNull(Declared.member(call));
    classes.dependOn(member);
    MethodInfo resolved = member.method();
    MethodInfo target = Declared.target(call);
    ClassInfo receiver = null;
    if (target == null
        && resolved != null
        && call.op() instanceof Op.Invoke invoke
        && invoke.isVirtual()) {
      receiver = passing.parameter() == 0 ? visit.subject.exact : null;
      if (receiver != null && TypeRef.of(receiver).isSubtypeOf(member.ownerType()) == Answer.NO) {
        return null;
      }
      receiver = receiver != null ? receiver : classes.ofReceiver(call, visit.context());
      target = classes.select(member, receiver);
    }
    if (target == null) {
      conclusive &= resolved != null;
      return Escape.at(
          call,
          "it is passed to "
              + member
              + (resolved == null ? ", which was not found" : ", which can be overridden"));
    }
    dependencies.add(target.owner().key());
    return EscapeAnalysis.keepsNothing(target) ? null : enter(visit, passing, target, receiver);
  }

  private @Nullable Escape enter(
      Visit visit, LocalEscapes.Passing passing, MethodInfo target, @Nullable ClassInfo receiver) {
    Node call = passing.call();
    int index = passing.parameter();
    Entry entry =
        new Entry(target, index, visit.subject, classes.inCallee(call, receiver, visit.context()));
    boolean first = !activations.containsKey(entry);
    Activation activation = activations.computeIfAbsent(entry, key -> new Activation(key.context));
    if (call.kind() == Kind.REF || target.isConstructor()) {
      Caller caller = new Caller(visit, call.kind() == Kind.REF ? call : call.input(0));
      activation.callers.add(caller);
      List.copyOf(activation.results).forEach(result -> receive(caller, result));
    }
    if (activations.size() > EscapeAnalysis.MAX_VISITS) {
      return Escape.at(
          call, "it is passed on through more than " + EscapeAnalysis.MAX_VISITS + " methods");
    }
    EscapeState claimed = first ? claims.ofParameter(target, index) : null;
    // A state says nothing of what is loaded from a holder.
    if (!first || (claimed == EscapeState.BOUND && visit.subject.held == null)) {
      return null;
    } else if (claimed == EscapeState.ESCAPE && !(target.isConstructor() && mayHold(visit, call))) {
      return CLAIMED;
    }
    Graph callee = graphs.find(target);
    if (callee == null) {
      return Escape.at(call, EscapeAnalysis.opaque(target));
    }
    LocalEscapes method = locals.apply(callee);
    AliasClass aliases = method.of(callee.parameters().get(index));
    add(new Visit(activation, method, aliases, visit.subject, visit, call.position()));
    return null;
  }

  /** Whether the object of a constructor's call is not plainly given away. */
  private static boolean mayHold(Visit visit, Node call) {
    if (!(call.op() instanceof Op.Construct)) {
      return visit.activation != null;
    }
    AliasClass holder = visit.method.of(call);
    return (visit.activation == null ? holder.escape() : holder.lost()) == null;
  }
}
