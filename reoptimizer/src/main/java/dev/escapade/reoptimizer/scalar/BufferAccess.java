package dev.escapade.reoptimizer.scalar;

import dev.escapade.analysis.escape.Primitives;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.shape.ArrayShape;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * A number that a heap buffer reads or writes through {@code Unsafe}, at a constant offset and in a
 * constant byte order.
 */
final class BufferAccess {
  private static final int SCOPE = 1;
  private static final int ARRAY = 2;
  private static final int OFFSET = 3;
  private static final int VALUE = 4;

  private final Graph graph;
  private final Node call;
  private final Type type;
  private final int start;
  private final boolean bigEndian;

  /** An offset as a multiple of the offset of an array's first element, plus a constant. */
  private record Offset(long bases, long bytes) {}

  private BufferAccess(Graph graph, Node call, Type type, int start, boolean bigEndian) {
    this.graph = graph;
    this.call = call;
    this.type = type;
    this.start = start;
    this.bigEndian = bigEndian;
  }

  /**
   * What turns a call into accesses to the single bytes of an array; null if it is no such call.
   */
  static @Nullable Runnable of(Graph graph, Node call, Node array, ArrayShape shape) {
    if (!Primitives.isPlainAccess(call) || !shape.type().name().equals("[B")) {
      return null;
    }
    String descriptor = Objects.requireNonNull(Declared.member(call)).descriptor();
    List<Node> operands = call.operands();
    boolean store = call.kind() == Kind.VOID;
    if (operands.size() != (store ? VALUE + 2 : VALUE + 1)
        || call.inputs().indexOf(array) != ARRAY
        || call.inputs().lastIndexOf(array) != ARRAY
        || !operands.get(SCOPE).isNull()) {
      return null;
    }
    Type type =
        store ? Type.getArgumentTypes(descriptor)[VALUE - 1] : Type.getReturnType(descriptor);
    Offset offset = offset(operands.get(OFFSET));
    Integer order = operands.get(operands.size() - 1).intValue();
    return offset != null
            && offset.bases == 1
            && offset.bytes >= 0
            && offset.bytes <= shape.length() - width(type)
            && order != null
        ? new BufferAccess(graph, call, type, (int) offset.bytes, order != 0)::expand
        : null;
  }

  private static @Nullable Offset offset(Node node) {
    if (node.op() instanceof Op.Const constant && constant.value() instanceof Long bytes) {
      return new Offset(0, bytes);
    } else if (node.op() instanceof Op.Field load && load.isStatic()) {
      return load.member().is("java/nio/HeapByteBuffer", "ARRAY_BASE_OFFSET")
          ? new Offset(1, 0)
          : load.member().is("java/nio/HeapByteBuffer", "ARRAY_INDEX_SCALE")
              ? new Offset(0, 1)
              : null;
    }
    int opcode = node.op() instanceof Op.Arith arith ? arith.opcode() : Opcodes.NOP;
    Offset left = opcode == Opcodes.LADD || opcode == Opcodes.LMUL ? offset(node.input(0)) : null;
    Offset right = left == null ? null : offset(node.input(1));
    if (left == null || right == null) {
      return null;
    } else if (opcode == Opcodes.LADD) {
      return new Offset(left.bases + right.bases, left.bytes + right.bytes);
    }
    return left.bases == 0 && right.bases == 0 ? new Offset(0, left.bytes * right.bytes) : null;
  }

  private static int width(Type type) {
    return type.getSort() == Type.LONG
        ? Long.BYTES
        : type.getSort() == Type.INT ? Integer.BYTES : Short.BYTES;
  }

  private void expand() {
    if (call.kind() == Kind.VOID) {
      store();
      call.remove();
    } else {
      call.replaceWith(load());
    }
  }

  private void store() {
    Node value = call.input(VALUE);
    Node bits = value.kind() == Kind.LONG ? value : compute(Opcodes.I2L, Kind.LONG, value);
    for (int part = 0; part < width(type); part++) {
      Node shifted = compute(Opcodes.LUSHR, Kind.LONG, bits, graph.constant(Byte.SIZE * part));
      add(
          new Op.ArrayStore(Opcodes.BASTORE),
          Kind.VOID,
          call.input(ARRAY),
          index(part),
          compute(Opcodes.L2I, Kind.INT, shifted));
    }
  }

  private Node load() {
    Node bits = graph.constant(0L);
    for (int part = 0; part < width(type); part++) {
      Node element =
          add(new Op.ArrayLoad(Opcodes.BALOAD), Kind.INT, call.input(ARRAY), index(part));
      Node unsigned =
          compute(
              Opcodes.I2L,
              Kind.LONG,
              compute(Opcodes.IAND, Kind.INT, element, graph.constant(0xFF)));
      Node placed = compute(Opcodes.LSHL, Kind.LONG, unsigned, graph.constant(Byte.SIZE * part));
      bits = part == 0 ? placed : compute(Opcodes.LOR, Kind.LONG, bits, placed);
    }
    if (type.getSort() == Type.LONG) {
      return bits;
    }
    Node low = compute(Opcodes.L2I, Kind.INT, bits);
    return type.getSort() == Type.SHORT ? compute(Opcodes.I2S, Kind.INT, low) : low;
  }

  /** The index of a value's byte, counted from the least significant. */
  private Node index(int part) {
    return graph.constant(start + (bigEndian ? width(type) - 1 - part : part));
  }

  private Node compute(int opcode, Kind kind, Node... inputs) {
    return add(new Op.Arith(opcode), kind, inputs);
  }

  private Node add(Op op, Kind kind, Node... inputs) {
    return BulkAccesses.before(graph, call, op, kind, inputs);
  }
}
