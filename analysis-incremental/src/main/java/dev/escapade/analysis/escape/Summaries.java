package dev.escapade.analysis.escape;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.alias.AliasAnalysis;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Finer facts about methods than bound or not: what always happens to a parameter, whether the
 * result is a new object, and whether a call can run foreign code. Each looks a fixed number of
 * calls deep, so that an answer never depends on the order of the questions.
 */
public final class Summaries {
  private static final int DEPTH = 4;
  private static final int MAX_GUESSES = 4;
  private static final int MAX_ALIAS_METHODS = 8;
  private static final Set<String> QUIET_CLASSES =
      Set.of(
          "java/lang/Math",
          "java/lang/StrictMath",
          "java/lang/Byte",
          "java/lang/Boolean",
          "java/lang/reflect/Array",
          "jdk/internal/util/Preconditions");
  private static final Set<String> TEXT_CLASSES =
      Set.of(
          "java/lang/String",
          "java/lang/StringBuilder",
          "java/lang/AbstractStringBuilder",
          "java/util/Arrays");
  private static final Set<String> QUIET_METHODS =
      Set.of(
          "java/lang/Object.getClass",
          "java/lang/System.arraycopy",
          "java/lang/System.identityHashCode",
          "java/util/Arrays.copyOf",
          "java/util/Arrays.copyOfRange",
          "java/lang/String.equals");

  /** Whatever the class of a collection, these keep what they are given. A set may not. */
  private static final Set<String> INSERTIONS =
      Set.of("add", "addFirst", "addLast", "offer", "push", "set");

  private final Graphs graphs;
  private final Cache<Question, Object> cache =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(20_000).recordStats().build();

  private enum Topic {
    FATE,
    FRESH,
    QUIET,
    CLASSES
  }

  private record Classes(List<ClassInfo> all) {}

  private record Question(Topic topic, MethodInfo method, int parameter, int depth) {
    // Written out because a record's own methods are slow until the JIT has compiled them.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Question that
          && topic == that.topic
          && method.equals(that.method)
          && parameter == that.parameter
          && depth == that.depth;
    }

    @Override
    public int hashCode() {
      return ((method.hashCode() * 31 + topic.hashCode()) * 31 + parameter) * 31 + depth;
    }
  }

  public Summaries(Graphs graphs) {
    this.graphs = graphs;
  }

  /**
   * The fate of a parameter in the method that a call runs; mostly spared if that method is not
   * known.
   */
  public Fate fate(Node call, int parameter) {
    return fate(call, parameter, DEPTH);
  }

  /** The fate of a parameter of this method, which {@code call} runs. */
  public Fate fate(Node call, MethodInfo target, int parameter) {
    return fate(call, target, parameter, DEPTH);
  }

  private Fate fate(Node call, int parameter, int depth) {
    MethodInfo target = Declared.target(call);
    if (target != null) {
      return fate(call, target, parameter, depth);
    }
    Member member = Declared.member(call);
    boolean kept =
        member != null
            && member.owner().startsWith("java/util/")
            && (member.name().equals("put")
                ? parameter == 2
                : parameter > 0
                    && INSERTIONS.contains(member.name())
                    && !member.owner().endsWith("Set"));
    return kept ? new Fate.Into(0) : new Fate.Spared();
  }

  private Fate fate(Node call, MethodInfo target, int parameter, int depth) {
    if (depth == 0 || target.name().equals("getClass") || Primitives.isCalledBy(call)) {
      return new Fate.Spared();
    }
    // The cache holds a number, not a node that would keep the callee's whole graph alive.
    int answer =
        (Integer)
            ask(
                new Question(Topic.FATE, target, parameter, depth),
                () -> {
                  Graph graph = graphs.find(target);
                  Fate fate =
                      graph == null
                          ? new Fate.Escapes(call, parameter)
                          : fates(graph, depth - 1).of(graph.parameters().get(parameter));
                  return fate instanceof Fate.Into into
                      ? into.parameter()
                      : fate instanceof Fate.Escapes ? -1 : -2;
                });
    return answer >= 0
        ? new Fate.Into(answer)
        : answer == -1 ? new Fate.Escapes(call, parameter) : new Fate.Spared();
  }

  private Fates fates(Graph graph, int depth) {
    return new Fates(graph, false, (call, parameter) -> fate(call, parameter, depth));
  }

  /**
   * Whether the method seems, on some ordinary path, to return an object that only its caller gets.
   */
  public boolean returnsFresh(MethodInfo method) {
    return returnsFresh(method, DEPTH);
  }

  private boolean returnsFresh(MethodInfo method, int depth) {
    if (depth == 0 || Kind.of(Type.getReturnType(method.descriptor())) != Kind.REF) {
      return false;
    }
    return (Boolean)
        ask(new Question(Topic.FRESH, method, 0, depth), () -> findFresh(method, depth));
  }

  /** The classes that the alias analysis finds for a method's result; empty if it may be any. */
  public List<ClassInfo> resultClasses(MethodInfo method) {
    return ((Classes)
            ask(
                new Question(Topic.CLASSES, method, 0, 0),
                () -> new Classes(AliasAnalysis.resultClasses(method, graphs, MAX_ALIAS_METHODS))))
        .all;
  }

  private boolean findFresh(MethodInfo method, int depth) {
    if (method.is(Opcodes.ACC_ABSTRACT)) {
      if (method.descriptor().endsWith("terator;")) {
        return true;
      }
      return !method.owner().isPlatform()
          && method.owner().loader().subtypesOf(method.owner()).stream()
              .limit(MAX_GUESSES)
              .map(type -> Hierarchy.select(type, method))
              .anyMatch(target -> target != null && returnsFresh(target, depth - 1));
    }
    Graph graph = graphs.find(method);
    if (graph == null) {
      return false;
    }
    Fates fates = fates(graph, depth - 1);
    Set<Node> seen = new HashSet<>();
    Deque<Node> work = new ArrayDeque<>(graph.results());
    while (!work.isEmpty()) {
      Node value = work.remove();
      if (value.isConstant() || !seen.add(value) || fates.isCold(value.block())) {
        continue;
      }
      MethodInfo callee = value.op() instanceof Op.Invoke invoke ? invoke.member().method() : null;
      if (value.isPhi()) {
        work.addAll(value.inputs());
      } else if ((Declared.allocates(value) || (callee != null && returnsFresh(callee, depth - 1)))
          && fates.of(value) instanceof Fate.Spared) {
        return true;
      } else if (callee != null
          && !callee.isStatic()
          && callee.descriptor().endsWith(")L" + callee.owner().name() + ";")) {
        // A fluent method returns its receiver.
        work.add(value.input(0));
      }
    }
    return false;
  }

  /**
   * Whether a node, if it completes normally, has neither synchronised with another thread nor run
   * code that the analysis has not seen. Class initialisers are not counted.
   */
  public boolean isQuiet(Node node) {
    return isQuiet(node, DEPTH);
  }

  private boolean isQuiet(Node node, int depth) {
    Op op = node.op();
    if (op instanceof Op.Field access) {
      FieldInfo field = access.resolve();
      return field != null && !field.is(Opcodes.ACC_VOLATILE);
    } else if (op instanceof Op.Dynamic dynamic) {
      return dynamic.isLambda()
          || (dynamic.bootstrap().getOwner().equals("java/lang/invoke/StringConcatFactory")
              && takesOnlyData(dynamic.descriptor()));
    } else if (!node.isCall()) {
      return !(op instanceof Op.MonitorEnter
          || op instanceof Op.Catch
          || op instanceof Op.LinkedConstant);
    }
    MethodInfo target = Declared.target(node);
    if (target == null || depth == 0) {
      return Declared.isArrayClone(node) || Primitives.isPlainAccess(node);
    }
    String owner = target.owner().name();
    if (QUIET_CLASSES.contains(owner)
        || Declared.isBox(owner)
        || QUIET_METHODS.contains(owner + "." + target.name())
        || (TEXT_CLASSES.contains(owner) && takesOnlyData(target.descriptor()))) {
      return true;
    }
    return (Boolean)
        ask(
            new Question(Topic.QUIET, target, 0, depth),
            () -> {
              Graph graph = graphs.find(target);
              if (graph == null) {
                return false;
              }
              ColdBlocks cold = graph.flow().cold();
              return graph.nodes().stream()
                  .allMatch(
                      each ->
                          (cold.isCold(each.block()) && !(each.op() instanceof Op.Catch))
                              || isQuiet(each, depth - 1));
            });
  }

  private static boolean takesOnlyData(String descriptor) {
    return descriptor
            .substring(0, descriptor.indexOf(')'))
            .replace("Ljava/lang/String;", "")
            .indexOf('L')
        < 0;
  }

  private Object ask(Question question, Supplier<Object> work) {
    Object answer = cache.getIfPresent(question);
    if (answer == null) {
      answer = work.get();
      cache.put(question, answer);
    }
    return answer;
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<?, ?> cache() {
    return cache;
  }
}
