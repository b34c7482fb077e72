package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.analysis.ir.Variables;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.inline.Callee;
import dev.escapade.reoptimizer.ops.Cursor;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The graph of one pipeline's loop while it is being written. */
final class Code extends Cursor {
  private static final Handle METAFACTORY =
      new Handle(
          Opcodes.H_INVOKESTATIC,
          "java/lang/invoke/LambdaMetafactory",
          "metafactory",
          MethodType.methodType(
                  CallSite.class,
                  MethodHandles.Lookup.class,
                  String.class,
                  MethodType.class,
                  MethodType.class,
                  MethodHandle.class,
                  MethodType.class)
              .toMethodDescriptorString(),
          false);

  private final Graph graph;
  private final Set<ClassInfo> modelled = new LinkedHashSet<>();
  private int count;

  /** An argument of a stream operation, with its declared type. */
  record Argument(Type type, Node value) {}

  private Code(Graph graph) {
    super(graph, graph.entry(), graph.start(), null);
    this.graph = graph;
    jump(graph.newBlock());
  }

  /** Starts code whose public names resolve as they do in {@code host}. */
  static Code in(MethodInfo host, List<Kind> parameters) {
    return new Code(new Graph(new Position(host, 0, -1, null), parameters));
  }

  List<Node> parameters() {
    return graph.parameters();
  }

  /** Each node has a position of its own, because profiles and decisions are kept by position. */
  @Override
  public Node add(Op op, Kind kind, List<Node> inputs) {
    return graph.append(block(), op, kind, new Position(graph.method(), ++count, -1, null), inputs);
  }

  Block label() {
    return graph.newBlock();
  }

  Node value(@Nullable Object constant) {
    return graph.constant(constant);
  }

  Node zero(Kind kind) {
    return graph.zero(kind);
  }

  Variable variable(Node initial) {
    Variable variable = new Variable(initial.kind());
    write(variable, initial);
    return variable;
  }

  Node arith(int opcode, Kind kind, Node... operands) {
    return add(new Op.Arith(opcode), kind, List.of(operands));
  }

  Node widen(Node value) {
    return value.kind() == Kind.INT ? arith(Opcodes.I2L, Kind.LONG, value) : value;
  }

  /** Adds to an int or long variable, and returns its old value. */
  Node step(Variable variable, int amount) {
    Node old = read(variable);
    write(
        variable,
        variable.kind() == Kind.INT
            ? arith(Opcodes.IADD, Kind.INT, old, constant(amount))
            : arith(Opcodes.LADD, Kind.LONG, old, value((long) amount)));
    return old;
  }

  /** As {@link Cursor#assume}, for longs too. */
  @Override
  public Block assume(Condition condition, Node left, Node right) {
    return left.kind() == Kind.LONG
        ? super.assume(condition, arith(Opcodes.LCMP, Kind.INT, left, right), constant(0))
        : super.assume(condition, left, right);
  }

  /** Writes code that runs only if the condition holds. */
  void when(Condition condition, Node left, Node right, Runnable then) {
    Block after = label();
    require(condition, left, right, after);
    then.run();
    jump(after);
  }

  /** Goes on if the condition holds, and otherwise throws. */
  void check(Condition condition, Node left, Node right, Supplier<Node> exception) {
    Block failed = assume(condition, left, right);
    Block passed = block();
    moveTo(failed);
    leave(new Op.Throw(), List.of(exception.get()));
    moveTo(passed);
  }

  /**
   * A class of the JDK whose behaviour the loop reproduces, so that the loop must stop being used
   * if the class is redefined.
   *
   * @throws Refusal if this JDK has no such class
   */
  ClassInfo model(String name) {
    ClassInfo type = jdk(name);
    modelled.add(type);
    return type;
  }

  private ClassInfo jdk(String name) {
    ClassInfo type = Hierarchy.find(graph.method().owner(), name);
    if (type == null || !type.isPlatform()) {
      throw new Refusal("this JDK has no " + name);
    }
    return type;
  }

  /** Reads a field of a JDK class, with that class's own rights. */
  Node field(Node object, String owner, String name, String descriptor) {
    Op.Field load =
        new Op.Field(Opcodes.GETFIELD, new Member(model(owner), owner, name, descriptor, false));
    if (load.resolve() == null) {
      throw new Refusal("this JDK has no " + load.member());
    }
    return add(load, Kind.of(descriptor), List.of(object));
  }

  /** Calls a method of a JDK class, given as its name followed by its descriptor. */
  Node call(String owner, String signature, Node... operands) {
    Member member = member(owner, signature);
    int opcode =
        Objects.requireNonNull(member.method()).isStatic()
            ? Opcodes.INVOKESTATIC
            : member.inInterface() ? Opcodes.INVOKEINTERFACE : Opcodes.INVOKEVIRTUAL;
    return add(
        new Op.Invoke(opcode, member),
        Kind.of(Type.getReturnType(member.descriptor())),
        List.of(operands));
  }

  Node construct(String owner, String descriptor, Node... operands) {
    Member constructor = member(owner, "<init>" + descriptor);
    add(new Op.Initialize(constructor.ownerType()), Kind.VOID, List.of());
    return add(new Op.Construct(constructor), Kind.REF, List.of(operands));
  }

  private Member member(String owner, String signature) {
    ClassInfo type = jdk(owner);
    int split = signature.indexOf('(');
    MethodInfo own = type.method(signature.substring(0, split), signature.substring(split));
    boolean open = type.is(Opcodes.ACC_PUBLIC) && (own == null || own.is(Opcodes.ACC_PUBLIC));
    Member member =
        new Member(
            open ? graph.method().owner() : type,
            owner,
            signature.substring(0, split),
            signature.substring(split),
            type.isInterface());
    if (member.method() == null) {
      throw new Refusal("this JDK has no " + member);
    }
    return member;
  }

  /** Calls the one abstract method of a functional interface. */
  Node apply(Argument function, Node... arguments) {
    String owner = function.type().getInternalName();
    MethodInfo method = abstractMethod(owner);
    List<Node> operands = new ArrayList<>(List.of(arguments));
    operands.add(0, function.value());
    return call(owner, method.name() + method.descriptor(), operands.toArray(Node[]::new));
  }

  private MethodInfo abstractMethod(String owner) {
    return Objects.requireNonNullElse(Hierarchy.supertypes(jdk(owner)), List.<ClassInfo>of())
        .stream()
        .flatMap(type -> type.methods().stream())
        .filter(each -> each.is(Opcodes.ACC_ABSTRACT) && !each.name().equals("equals"))
        .findFirst()
        .orElseThrow(() -> new Refusal(owner + " is not a functional interface"));
  }

  /**
   * Makes a reference to a public instance method of the JDK, with its first operands bound.
   *
   * @param function the name of an interface in {@code java.util.function}
   */
  Node bind(String function, String owner, String signature, Node... bound) {
    String type = "java/util/function/" + function;
    MethodInfo implemented = abstractMethod(type);
    Member body = member(owner, signature);
    Handle handle =
        new Handle(
            body.inInterface() ? Opcodes.H_INVOKEINTERFACE : Opcodes.H_INVOKEVIRTUAL,
            owner,
            body.name(),
            body.descriptor(),
            body.inInterface());
    Type erased = Type.getMethodType(implemented.descriptor());
    String captured = "L" + owner + ";" + "Ljava/lang/Object;".repeat(bound.length - 1);
    Op site =
        new Op.Dynamic(
            graph.method().owner(),
            function + "=" + owner + "." + signature,
            implemented.name(),
            "(" + captured + ")L" + type + ";",
            METAFACTORY,
            List.of(erased, handle, erased));
    return add(site, Kind.REF, List.of(bound));
  }

  void forEach(Element element, Node stream, Node consumer) {
    call(
        element.stream(),
        "forEach(Ljava/util/function/" + element.consumer() + ";)V",
        stream,
        consumer);
  }

  Node box(Element element, Node number) {
    return call(
        element.box(), "valueOf(" + element.descriptor() + ")L" + element.box() + ";", number);
  }

  Node staticField(String owner, String name) {
    Member member = new Member(graph.method().owner(), owner, name, "L" + owner + ";", false);
    return add(new Op.Field(Opcodes.GETSTATIC, member), Kind.REF, List.of());
  }

  Node length(Node array) {
    return add(new Op.ArrayLength(), Kind.INT, List.of(array));
  }

  Node load(Kind kind, Node array, Node index) {
    return add(
        new Op.ArrayLoad(kind.type().getOpcode(Opcodes.IALOAD)), kind, List.of(array, index));
  }

  void store(Node array, Node index, Node value) {
    int opcode = value.kind().type().getOpcode(Opcodes.IASTORE);
    add(new Op.ArrayStore(opcode), Kind.VOID, List.of(array, index, value));
  }

  Node newArray(Kind kind, Node length) {
    TypeRef type = TypeRef.of(graph.method().owner(), "[" + kind.type().getDescriptor());
    return add(new Op.NewArray(type), Kind.REF, List.of(length));
  }

  /** Returns the result, if there is one, and makes the code ready for copying. */
  Callee finish(@Nullable Node result) {
    leave(new Op.Return(), result == null ? List.of() : List.of(result));
    Variables.resolve(graph);
    graph.mergeBlocks();
    return Callee.of(graph, List.copyOf(modelled), true);
  }
}
