package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import org.objectweb.asm.Opcodes;

/** {@code sorted}, which ends one loop in an array and starts another from it. */
final class Sorting {
  private static final long MAX_ARRAY_SIZE = Integer.MAX_VALUE - 8;

  private final Code code;
  private final Operation operation;
  private final Element element;
  private final Variable array = new Variable(Kind.REF);
  private final Variable count = new Variable(Kind.INT);

  Sorting(Code code, Operation operation) {
    code.model("java/util/stream/SortedOps");
    this.code = code;
    this.operation = operation;
    this.element = operation.element();
  }

  /** Gathers and sorts a promised number of elements. Like the JDK, it has no room for more. */
  Terminal sized(Node size) {
    return Terminal.of(
        () -> {
          code.check(
              Condition.LT,
              size,
              code.value(MAX_ARRAY_SIZE),
              () ->
                  code.construct(
                      "java/lang/IllegalArgumentException",
                      "(Ljava/lang/String;)V",
                      code.value("Stream size exceeds max array size")));
          code.write(array, code.newArray(element.kind(), code.arith(Opcodes.L2I, Kind.INT, size)));
          code.write(count, code.constant(0));
        },
        value -> code.store(code.read(array), code.step(count, 1), value),
        () -> sort(code.read(array), code.read(count)));
  }

  /** Gathers and sorts any number of elements. */
  Terminal unsized(boolean spread) {
    return new Containers(code, element).buffer(spread, this::sort);
  }

  private Node sort(Node elements, Node used) {
    code.write(array, elements);
    code.write(count, used);
    String range = "sort([" + element.descriptor() + "II";
    if (element == Element.OBJECT) {
      Node order =
          operation.arguments().isEmpty()
              ? code.call("java/util/Comparator", "naturalOrder()Ljava/util/Comparator;")
              : operation.argument(0).value();
      code.call(
          "java/util/Arrays",
          range + "Ljava/util/Comparator;)V",
          elements,
          code.constant(0),
          used,
          order);
    } else {
      code.call("java/util/Arrays", range + ")V", elements, code.constant(0), used);
    }
    return elements;
  }

  /** Yields the sorted elements. */
  Traversal replay() {
    Node elements = code.read(array);
    return new IndexTraversal(
        code,
        code.constant(0),
        () -> code.read(count),
        index -> code.load(element.kind(), elements, index));
  }
}
