package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.reoptimizer.ops.Cursor;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** A stream over an array, a part of one, a string, a range of numbers, or one element or none. */
record IndexedSource(Form form, Element element) implements Source {
  enum Form {
    ARRAY,
    SLICE,
    CHARS,
    RANGE,
    CLOSED_RANGE,
    SINGLE,
    OPTIONAL
  }

  /** The source that a call is, or null. */
  static @Nullable Source of(Node call, Element element) {
    Member member = Pipeline.member(call);
    boolean own = member.owner().equals(element.stream());
    Form form = null;
    if (member.is("java/util/Arrays", "stream")) {
      form = call.operands().size() == 1 ? Form.ARRAY : Form.SLICE;
    } else if (member.is("java/lang/String", "chars")) {
      form = Form.CHARS;
    } else if (member.is(element.optional(), "stream")) {
      form = Form.OPTIONAL;
    } else if (own && member.name().equals("of") && !Spread.isEdge(call)) {
      form = member.descriptor().startsWith("([") ? Form.ARRAY : Form.SINGLE;
    } else if (own && member.name().equals("range")) {
      form = Form.RANGE;
    } else if (own && member.name().equals("rangeClosed")) {
      form = Form.CLOSED_RANGE;
    }
    return form == null ? null : new IndexedSource(form, element);
  }

  private boolean isRange() {
    return form == Form.RANGE || form == Form.CLOSED_RANGE;
  }

  @Override
  public boolean isSorted() {
    return isRange();
  }

  @Override
  public List<Kind> kinds() {
    return isRange()
        ? List.of(element.kind(), element.kind())
        : form == Form.SLICE
            ? List.of(Kind.INT, Kind.INT, Kind.REF)
            : List.of(form == Form.SINGLE ? element.kind() : Kind.REF);
  }

  @Override
  public List<Node> admit(Graph graph, Cursor at, List<Node> operands, Block slow) {
    if (isRange()) {
      return admitRange(graph, at, operands.get(0), operands.get(1), slow);
    }
    Node whole = operands.get(0);
    if (form != Form.SINGLE) {
      at.require(Condition.NE, whole, graph.constant(null), slow);
    }
    if (form != Form.SLICE) {
      return operands;
    }
    Node from = operands.get(1);
    Node to = operands.get(2);
    at.require(Condition.GE, from, at.constant(0), slow);
    at.require(Condition.LE, from, to, slow);
    at.require(Condition.LE, to, at.add(new Op.ArrayLength(), Kind.INT, List.of(whole)), slow);
    return List.of(from, to, whole);
  }

  /** The JDK is left with ranges whose exclusive end or whose size would overflow. */
  private List<Node> admitRange(Graph graph, Cursor at, Node from, Node last, Block slow) {
    Kind kind = element.kind();
    Node to = last;
    if (form == Form.CLOSED_RANGE) {
      Node one = kind == Kind.INT ? graph.constant(1) : graph.constant(1L);
      to = at.add(new Op.Arith(kind.type().getOpcode(Opcodes.IADD)), kind, List.of(last, one));
      if (kind == Kind.INT) {
        at.require(Condition.GT, to, last, slow);
      } else {
        at.require(Condition.GT, compare(at, to, last), at.constant(0), slow);
      }
    }
    if (kind == Kind.LONG) {
      Node size = at.add(new Op.Arith(Opcodes.LSUB), kind, List.of(to, from));
      at.require(Condition.EQ, compare(at, size, graph.constant(0L)), compare(at, to, from), slow);
    }
    return List.of(from, to);
  }

  private static Node compare(Cursor at, Node left, Node right) {
    return at.add(new Op.Arith(Opcodes.LCMP), Kind.INT, List.of(left, right));
  }

  @Override
  public Traversal traverse(Code code, List<Node> values, boolean stepwise) {
    Node first = values.get(0);
    Node whole = values.get(values.size() - 1);
    UnaryOperator<Node> load = index -> code.load(element.kind(), whole, index);
    if (form == Form.ARRAY || form == Form.SLICE) {
      code.model("java/util/Arrays");
    } else if (form != Form.CHARS) {
      code.model(form == Form.OPTIONAL ? element.optional() : element.stream());
    }
    return switch (form) {
      case ARRAY -> new IndexTraversal(code, code.constant(0), () -> code.length(whole), load);
      case SLICE -> new IndexTraversal(code, first, () -> values.get(1), load);
      case RANGE, CLOSED_RANGE -> new IndexTraversal(code, first, () -> values.get(1), i -> i);
      case SINGLE -> new IndexTraversal(code, code.constant(0), () -> code.constant(1), i -> whole);
      case OPTIONAL ->
          new IndexTraversal(
              code,
              code.constant(0),
              () -> code.call(element.optional(), "isPresent()Z", whole),
              i -> code.call(element.optional(), "orElseThrow()" + element.descriptor(), whole));
      case CHARS ->
          new IndexTraversal(
              code,
              code.constant(0),
              () -> code.call("java/lang/String", "length()I", whole),
              index -> code.call("java/lang/String", "charAt(I)C", whole, index));
    };
  }
}
