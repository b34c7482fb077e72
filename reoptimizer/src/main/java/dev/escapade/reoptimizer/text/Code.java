package dev.escapade.reoptimizer.text;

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
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** A {@link Cursor} with shorthand for arithmetic, loops and calls of the JDK's text classes. */
final class Code {
  static final String STRING = "java/lang/String";
  static final String BUILDER = "java/lang/StringBuilder";

  private final Graph graph;
  private final Cursor cursor;
  private final Position position;

  Code(Graph graph, Cursor cursor, Position position) {
    this.graph = graph;
    this.cursor = cursor;
    this.position = position;
  }

  /** Adds code just before a node, which may be a terminator. */
  static void before(Graph graph, Node node, Consumer<Code> body) {
    Block head = node.block();
    Block rest = graph.splitBefore(node);
    Code code = new Code(graph, new Cursor(graph, head, node.position(), null), node.position());
    body.accept(code);
    code.jump(rest);
  }

  /** The same place in the graph, with calls that belong to another source position. */
  Code at(Position other) {
    return new Code(graph, cursor, other);
  }

  Node constant(@Nullable Object value) {
    return graph.constant(value);
  }

  Node arith(int opcode, Kind kind, Node... inputs) {
    return cursor.add(new Op.Arith(opcode), kind, List.of(inputs));
  }

  Node plus(Node left, Node right) {
    return Objects.equals(left.intValue(), 0) ? right : arith(Opcodes.IADD, Kind.INT, left, right);
  }

  Node plus(Node left, int right) {
    return plus(left, constant(right));
  }

  Node minus(Node left, Node right) {
    return Objects.equals(right.intValue(), 0) ? left : arith(Opcodes.ISUB, Kind.INT, left, right);
  }

  /** Calls a method of a string, where it cannot throw. */
  Node string(String name, String descriptor, Node... inputs) {
    return pure(Opcodes.INVOKEVIRTUAL, STRING, name, descriptor, inputs);
  }

  Node length(Node string) {
    return string.op() instanceof Op.Const known && known.value() instanceof String text
        ? constant(text.length())
        : string("length", "()I", string);
  }

  Node charAt(Node string, Node index) {
    return string("charAt", "(I)C", string, index);
  }

  /** A call that cannot throw, and that can go if its result is unused. */
  Node pure(int opcode, String owner, String name, String descriptor, Node... inputs) {
    return cursor.addSafe(
        new Op.Invoke(opcode, member(owner, name, descriptor)),
        Kind.of(Type.getReturnType(descriptor)),
        position,
        List.of(inputs));
  }

  /** A virtual call that has an effect. */
  Node call(String owner, String name, String descriptor, Node... inputs) {
    return add(
        new Op.Invoke(Opcodes.INVOKEVIRTUAL, member(owner, name, descriptor)),
        Kind.of(Type.getReturnType(descriptor)),
        List.of(inputs));
  }

  Node construct(String owner, String descriptor, Node... inputs) {
    return add(new Op.Construct(member(owner, "<init>", descriptor)), Kind.REF, List.of(inputs));
  }

  Node isString(Node value) {
    return add(
        new Op.InstanceOf(TypeRef.of(graph.method().owner(), STRING)), Kind.INT, List.of(value));
  }

  private Member member(String owner, String name, String descriptor) {
    return new Member(graph.method().owner(), owner, name, descriptor, false);
  }

  Node add(Op op, Kind kind, List<Node> inputs) {
    return cursor.add(op, kind, inputs);
  }

  Node addAt(Position at, Op op, Kind kind, List<Node> inputs) {
    return cursor.add(op, kind, at, inputs);
  }

  Variable variable(Node initial) {
    Variable variable = new Variable(initial.kind());
    write(variable, initial);
    return variable;
  }

  Node read(Variable variable) {
    return cursor.read(variable);
  }

  void write(Variable variable, Node value) {
    cursor.write(variable, value);
  }

  Block block() {
    return graph.newBlock();
  }

  void jump(Block target) {
    cursor.jump(target);
  }

  void moveTo(Block block) {
    cursor.moveTo(block);
  }

  /** Goes on where the condition holds, and leaves for {@code otherwise} where it does not. */
  void require(Node left, Condition condition, Node right, Block otherwise) {
    cursor.require(condition, left, right, otherwise);
  }

  void require(Node left, Condition condition, int right, Block otherwise) {
    require(left, condition, constant(right), otherwise);
  }

  void requireNonNull(Node value, Block otherwise) {
    require(value, Condition.NE, constant(null), otherwise);
  }

  /** Adds code that may skip its own rest, by leaving for the block that it is given. */
  void section(Consumer<Block> body) {
    Block end = block();
    body.accept(end);
    jump(end);
  }

  /** Repeats code until it leaves for the block that it is given. */
  void loop(Consumer<Block> body) {
    Block head = block();
    Block exit = block();
    jump(head);
    body.accept(exit);
    jump(head);
    moveTo(exit);
  }

  /** 1 if the condition holds, else 0. */
  Node test(Node left, Condition condition, Node right) {
    Variable holds = variable(constant(0));
    section(
        end -> {
          require(left, condition, right, end);
          write(holds, constant(1));
        });
    return read(holds);
  }

  /** Ends a path that the last call always leaves by an exception. */
  void unreachable() {
    cursor.leave(new Op.Throw(), List.of(constant(null)));
  }
}
