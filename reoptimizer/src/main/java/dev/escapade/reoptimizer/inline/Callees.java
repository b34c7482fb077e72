package dev.escapade.reoptimizer.inline;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Copier;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Graphs;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Locks;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.SsaBuilder;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.FieldInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Settings;
import dev.escapade.reoptimizer.ops.Bootstraps;
import dev.escapade.reoptimizer.ops.Cut;
import dev.escapade.reoptimizer.ops.Narrowing;
import dev.escapade.reoptimizer.ops.Synthetic;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Decides which methods can be copied into another class at all, and prepares and caches them. */
public final class Callees {
  /** The most operations in a method that is inlined. */
  public static final int MAX_SIZE = 300;

  private static final int MAX_CONSTRUCTOR_CHAIN = 16;
  private static final int MAX_CACHED_NODES = 20_000;
  private static final Set<String> JDK_PACKAGES =
      Set.of(
          "java/util",
          "java/util/function",
          "java/util/concurrent",
          "java/util/concurrent/atomic",
          "java/util/regex",
          "java/math",
          "java/time",
          "java/time/chrono",
          "java/time/temporal",
          "java/time/zone",
          "java/nio",
          "java/awt/geom",
          "jdk/internal/util");
  private static final Set<String> JDK_CLASSES =
      Set.of(
          "java/lang/Object",
          "java/lang/Record",
          "java/lang/Number",
          "java/lang/Enum",
          "java/lang/Iterable",
          "java/lang/StringBuffer",
          "java/lang/AbstractStringBuilder",
          "java/io/InputStream",
          "java/io/OutputStream",
          "java/io/Reader",
          "java/io/Writer",
          "java/io/ByteArrayInputStream",
          "java/io/ByteArrayOutputStream",
          "java/io/StringReader",
          "java/io/CharArrayWriter");

  private final Graphs graphs;
  private final Settings settings;
  private final Cache<MethodInfo, Prepared> cache =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_CACHED_NODES)
          .<MethodInfo, Prepared>weigher(
              (method, prepared) ->
                  4 + (prepared.callee == null ? 0 : prepared.callee.graph().size()))
          .recordStats()
          .build();

  private record Prepared(@Nullable Callee callee, String refusal) {}

  public Callees(Graphs graphs, Settings settings) {
    this.graphs = graphs;
    this.settings = settings;
  }

  /**
   * A method as it is inlined. A constructor includes those that it calls on {@code this}, which no
   * other code could call, and returns {@code this}.
   *
   * @throws Refusal with the rest of a sentence that starts with the method's name
   */
  public Callee require(MethodInfo method) {
    Prepared prepared = cache.getIfPresent(method);
    if (prepared == null) {
      try {
        prepared = new Prepared(prepare(method), "");
      } catch (Refusal refusal) {
        prepared = new Prepared(null, refusal.reason());
      }
      cache.put(method, prepared);
    }
    if (prepared.callee == null) {
      throw new Refusal(prepared.refusal);
    }
    return prepared.callee;
  }

  /** The cache itself, for its statistics and for eviction. */
  public Cache<MethodInfo, ?> cache() {
    return cache;
  }

  private Callee prepare(MethodInfo method) {
    Graph graph = legal(method);
    List<ClassInfo> sources = new ArrayList<>(List.of(method.owner()));
    Type result = Type.getReturnType(method.descriptor());
    if (method.isConstructor()) {
      graph = flatten(method, sources);
    } else if (result.getSort() >= Type.BOOLEAN && result.getSort() <= Type.SHORT) {
      Graph own = SsaBuilder.buildWithLock(method);
      for (Node end : returns(own)) {
        end.inputs()
            .set(
                0,
                Narrowing.to(
                    result,
                    end.input(0),
                    own,
                    (op, inputs) -> own.insertBefore(end, op, Kind.INT, inputs)));
      }
      graph = own;
    }
    return Callee.of(graph, List.copyOf(sources), false);
  }

  private static List<Node> returns(Graph graph) {
    return graph.blocks().stream()
        .map(Block::terminator)
        .filter(end -> end.op() instanceof Op.Return)
        .toList();
  }

  private Graph flatten(MethodInfo constructor, List<ClassInfo> sources) {
    Graph graph = SsaBuilder.build(constructor);
    for (int count = 0; ; count++) {
      Node call =
          graph.nodes().stream()
              .filter(
                  node ->
                      node.op() instanceof Op.Invoke invoke
                          && invoke.member().name().equals("<init>"))
              .findFirst()
              .orElse(null);
      if (call == null) {
        break;
      }
      MethodInfo next = Objects.requireNonNull(Declared.member(call)).method();
      if (next == null
          || count == MAX_CONSTRUCTOR_CHAIN
          || Locks.heldAtCalls(graph).containsKey(call)) {
        throw new Refusal("has an unusual chain of constructors");
      }
      Graph inner = legal(next);
      sources.add(next.owner());
      Copier copier = new Copier(graph, position -> position.inlinedAt(call.position()), 0);
      for (int i = 0; i < call.inputs().size(); i++) {
        copier.bind(inner.parameters().get(i), call.input(i));
      }
      copier.copy(inner.blocks());
      Bodies.enter(graph, Cut.of(graph, call), inner, copier);
      graph.mergeBlocks();
    }
    Node self = graph.parameters().get(0);
    boolean finals =
        Objects.requireNonNullElse(Hierarchy.layout(constructor.owner()), List.<FieldInfo>of())
            .stream()
            .anyMatch(field -> field.is(Opcodes.ACC_FINAL));
    for (Node end : returns(graph)) {
      if (finals) {
        graph.insertBefore(end, new Synthetic.Freeze(), Kind.VOID, List.of(self));
      }
      end.inputs().add(self);
    }
    return graph;
  }

  private Graph legal(MethodInfo method) {
    ClassInfo owner = method.owner();
    boolean trivial = owner.superName() == null || owner.name().equals("java/lang/Record");
    if (!method.hasCode()) {
      throw new Refusal("is native");
    } else if (!owner.isPlatform() && !settings.inlinable().test(owner)) {
      throw new Refusal("is in an excluded class");
    } else if (owner.isPlatform()
        && !(trivial && method.isConstructor())
        && !isOpenJdkCode(method)) {
      throw new Refusal("is JDK code that is left to the JIT");
    }
    Graph graph;
    try {
      graph = graphs.require(method);
    } catch (Refusal refusal) {
      throw new Refusal("cannot be analysed: " + refusal.reason());
    }
    if (graph.size() > MAX_SIZE) {
      throw new Refusal("is too large to inline");
    }
    graph.nodes().forEach(Callees::checkMovable);
    return graph;
  }

  private boolean isOpenJdkCode(MethodInfo method) {
    String owner = method.owner().name();
    // These are intrinsic only so that the JIT can remove the very objects that inlining removes.
    boolean replaceable =
        Declared.isBox(owner)
            ? method.name().endsWith("Value")
            : owner.equals("java/lang/StringBuffer") || owner.equals("java/nio/Buffer");
    return settings.enabled("inline-jdk")
        && (JDK_PACKAGES.contains(method.owner().packageName())
            || JDK_CLASSES.contains(owner)
            || owner.startsWith("java/util/stream/Collectors")
            || Declared.isBox(owner))
        && (!method.isIntrinsic() || replaceable)
        && !method.isCallerSensitive()
        && !method.isPinned();
  }

  /** Refuses an instruction that would do something else, or fail differently, in another class. */
  public static void checkMovable(Node node) {
    Op op = node.op();
    Member member = Declared.member(node);
    TypeRef type =
        op instanceof Op.Initialize o
            ? o.type()
            : op instanceof Op.CheckCast o
                ? o.type()
                : op instanceof Op.InstanceOf o
                    ? o.type()
                    : op instanceof Op.NewArray o
                        ? o.type()
                        : op instanceof Op.ClassConstant o ? o.type() : null;
    if (member != null) {
      MethodInfo called = member.method();
      boolean special =
          member.owner().equals("java/lang/invoke/MethodHandle")
              || member.owner().equals("java/lang/invoke/VarHandle")
              || Declared.isArrayClone(node);
      if (called == null
          ? !special
          : called.isStatic()
              != (op instanceof Op.Invoke invoke && invoke.opcode() == Opcodes.INVOKESTATIC)) {
        throw new Refusal("calls " + member + ", which was not found");
      } else if (called != null && called.isCallerSensitive()) {
        throw new Refusal("calls " + member + ", which looks at its caller");
      }
    } else if (op instanceof Op.Field field && field.resolve() == null) {
      throw new Refusal("uses field " + field.member() + ", which was not found");
    } else if (type != null && !type.links()) {
      throw new Refusal("uses class " + type + ", which was not found");
    } else if (op instanceof Op.LinkedConstant
        || (op instanceof Op.Dynamic dynamic && !Bootstraps.isKnown(dynamic))) {
      throw new Refusal("has a constant or call site that only its own class can link");
    }
  }
}
