package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** The terminal operations that gather the elements. */
final class Containers {
  private static final String COLLECTOR = "java/util/stream/Collector";
  private static final String CHARACTERISTICS = COLLECTOR + "$Characteristics";
  private static final String ADD = "add(Ljava/lang/Object;)Z";
  private static final int FIRST_CAPACITY = 8;

  private final Code code;
  private final Element element;

  Containers(Code code, Element element) {
    this.code = code;
    this.element = element;
  }

  /** The class that a call of {@code Collectors.toList} or {@code toSet} fills, else null. */
  static @Nullable String filledBy(Node collector) {
    Member member = Declared.member(collector);
    return member == null || !member.owner().equals(COLLECTOR + "s")
        ? null
        : Map.of("toList", "java/util/ArrayList", "toSet", "java/util/HashSet").get(member.name());
  }

  Terminal fill(String type) {
    code.model(COLLECTOR + "s");
    return fill(type, container -> container);
  }

  private Terminal fill(String type, UnaryOperator<Node> finish) {
    Node container = code.construct(type, "()V");
    return Terminal.of(
            () -> {},
            value -> code.call(type, ADD, container, value),
            () -> finish.apply(container))
        .draining(() -> into(code.bind(element.consumer(), type, ADD, container)));
  }

  private Consumer<Node> into(Node consumer) {
    return stream -> code.forEach(element, stream, consumer);
  }

  Terminal collect(Code.Argument supplier, Code.Argument accumulator, UnaryOperator<Node> finish) {
    Variable container = new Variable(Kind.REF);
    return Terminal.of(
            () -> code.write(container, code.apply(supplier)),
            value -> code.apply(accumulator, code.read(container), value),
            () -> finish.apply(code.read(container)))
        .draining(
            () ->
                into(
                    code.bind(
                        element.consumer(),
                        accumulator.type().getInternalName(),
                        "accept(Ljava/lang/Object;" + element.descriptor() + ")V",
                        accumulator.value(),
                        code.read(container))));
  }

  /** A collector may be the application's own, so it is asked all that the JDK asks, in order. */
  Terminal collect(Node collector) {
    Code.Argument supplier = part(collector, "supplier", "Supplier");
    Code.Argument accumulator = part(collector, "accumulator", "BiConsumer");
    part(collector, "combiner", "BinaryOperator");
    has(collector, "UNORDERED");
    return collect(
        supplier,
        accumulator,
        container -> {
          Variable result = code.variable(container);
          code.when(
              Condition.EQ,
              has(collector, "IDENTITY_FINISH"),
              code.constant(0),
              () ->
                  code.write(
                      result, code.apply(part(collector, "finisher", "Function"), container)));
          return code.read(result);
        });
  }

  private Code.Argument part(Node collector, String name, String function) {
    Type type = Type.getObjectType("java/util/function/" + function);
    return new Code.Argument(
        type, code.call(COLLECTOR, name + "()" + type.getDescriptor(), collector));
  }

  private Node has(Node collector, String characteristic) {
    return code.call(
        "java/util/Set",
        "contains(Ljava/lang/Object;)Z",
        code.call(COLLECTOR, "characteristics()Ljava/util/Set;", collector),
        code.staticField(CHARACTERISTICS, characteristic));
  }

  /** Wraps an array as {@code Stream.toList} does. */
  Node asList(Node array) {
    return code.call(
        "java/util/ImmutableCollections",
        "listFromTrustedArrayNullsAllowed([Ljava/lang/Object;)Ljava/util/List;",
        array);
  }

  /**
   * Gathers any number of elements, from inner streams if {@code spread}, in an array of their
   * size.
   */
  Terminal exactArray(boolean spread, UnaryOperator<Node> finish) {
    return buffer(spread, (array, used) -> finish.apply(spread ? array : resized(array, used)));
  }

  /** The same in an array that may be longer, which is given with the number of elements. */
  Terminal buffer(boolean spread, BinaryOperator<Node> finish) {
    if (spread && element == Element.OBJECT) {
      return fill(
          "java/util/ArrayList",
          list -> {
            Node array = code.call("java/util/ArrayList", "toArray()[Ljava/lang/Object;", list);
            return finish.apply(array, code.length(array));
          });
    }
    Variable array = code.variable(code.newArray(element.kind(), code.constant(FIRST_CAPACITY)));
    Variable count = code.variable(code.constant(0));
    return Terminal.of(
        () -> {},
        value -> {
          Node used = code.step(count, 1);
          code.when(
              Condition.EQ,
              used,
              code.length(code.read(array)),
              () -> {
                Node twice =
                    code.arith(Opcodes.LSHL, Kind.LONG, code.widen(used), code.constant(1));
                code.write(array, resized(code.read(array), capacity(twice)));
              });
          code.store(code.read(array), used, value);
        },
        () -> finish.apply(code.read(array), code.read(count)));
  }

  private Node resized(Node array, Node length) {
    String type = "[" + element.descriptor();
    return code.call("java/util/Arrays", "copyOf(" + type + "I)" + type, array, length);
  }

  /** A size beyond any array ends in an {@code OutOfMemoryError}. */
  private Node capacity(Node size) {
    Node most = code.value((long) Integer.MAX_VALUE);
    return code.arith(Opcodes.L2I, Kind.INT, code.call("java/lang/Math", "min(JJ)J", size, most));
  }

  /** Fills an array of the size that the source has promised. */
  Terminal fixedArray(Variable size, boolean mayMiscount, UnaryOperator<Node> finish) {
    Variable array = new Variable(Kind.REF);
    Variable count = code.variable(code.constant(0));
    return Terminal.of(
        () -> code.write(array, code.newArray(element.kind(), capacity(code.read(size)))),
        value -> {
          Node used = code.step(count, 1);
          if (mayMiscount) {
            Node length = code.length(code.read(array));
            code.check(
                Condition.LT,
                used,
                length,
                () -> miscount("Accept exceeded fixed size of %d", length));
          }
          code.store(code.read(array), used, value);
        },
        () -> {
          if (mayMiscount) {
            Node used = code.read(count);
            Node length = code.length(code.read(array));
            code.check(
                Condition.GE,
                used,
                length,
                () -> miscount("End size %d is less than fixed size %d", used, length));
          }
          return finish.apply(code.read(array));
        });
  }

  private Node miscount(String format, Node... numbers) {
    Node boxes = code.newArray(Kind.REF, code.constant(numbers.length));
    for (int i = 0; i < numbers.length; i++) {
      code.store(boxes, code.constant(i), code.box(Element.INT, numbers[i]));
    }
    Node message =
        code.call(
            "java/lang/String",
            "format(Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/String;",
            code.value(format),
            boxes);
    return code.construct("java/lang/IllegalStateException", "(Ljava/lang/String;)V", message);
  }
}
