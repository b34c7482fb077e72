package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Variable;
import dev.escapade.reoptimizer.ops.Cut;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * Replaces one call by code on views. That code covers the common cases. For the rest, the original
 * call runs on real strings, so every exception is the JDK's own.
 */
final class ViewCall {
  private final Bubble bubble;
  private final Bubble.Step step;
  private final List<Node> operands;
  private final Member member;
  private final Cut cut;
  private final Code code;

  /** Where the original call is sure to throw. */
  private final Block failing;

  /** Where the original call does the work. */
  private final Block slow;

  private ViewCall(Graph graph, Bubble bubble, Bubble.Step step) {
    this.bubble = bubble;
    this.step = step;
    this.operands = step.inputs();
    this.member = ((Op.Invoke) step.node().op()).member();
    this.cut = Cut.of(graph, step.node());
    this.code = new Code(graph, cut, step.node().position());
    this.failing = code.block();
    this.slow = code.block();
  }

  static void rewrite(Graph graph, Bubble bubble, Bubble.Step step, TextCall call) {
    new ViewCall(graph, bubble, step).run(call);
  }

  private void run(TextCall call) {
    Node node = step.node();
    cut.finish(call.slices() ? slice(call) : read(call));
    code.moveTo(slow);
    cut.finish(code.add(node.op(), node.kind(), bubble.realInputs(code, step)));
    code.moveTo(failing);
    code.add(node.op(), node.kind(), bubble.realInputs(code, step));
    code.unreachable();
  }

  /** The text of an operand that is a string or null. */
  private Slice text(int operand, Block ifNull) {
    Node value = operands.get(operand);
    if (bubble.contains(value)) {
      Slice view = Slice.of(bubble.slots(code, value));
      code.requireNonNull(view.source(), ifNull);
      return view;
    }
    code.requireNonNull(value, ifNull);
    return new Slice(value, code.constant(0), code.length(value));
  }

  private Node slice(TextCall call) {
    Slice whole = text(0, failing);
    Slice part =
        switch (call) {
          case SUBSTRING -> substring(whole);
          case TRIM -> whole.withoutLeading(code, false).withoutTrailing(code, false);
          case STRIP -> whole.withoutLeading(code, true).withoutTrailing(code, true);
          case STRIP_LEADING -> whole.withoutLeading(code, true);
          case STRIP_TRAILING -> whole.withoutTrailing(code, true);
          default -> whole;
        };
    Node result = step.node();
    bubble.define(code, result, part.slots());
    if (bubble.isExposed(result) && bubble.contains(operands.get(0))) {
      code.section(
          changed -> {
            code.require(part.length(code), Condition.EQ, whole.length(code), changed);
            bubble.identify(code, result, operands.get(0));
          });
    }
    if (bubble.isExposed(result) && call == TextCall.STRIP) {
      // Unlike the others, strip exchanges an empty receiver for the shared empty string.
      code.section(
          filled -> {
            code.require(part.begin(), Condition.EQ, part.end(), filled);
            bubble.defineAsReal(code, result, code.constant(""));
          });
    }
    return code.constant(null);
  }

  private Slice substring(Slice whole) {
    Node begin = operands.get(1);
    Node length = whole.length(code);
    Node end = operands.size() > 2 ? operands.get(2) : length;
    code.require(begin, Condition.GE, 0, failing);
    code.require(begin, Condition.LE, end, failing);
    code.require(end, Condition.LE, length, failing);
    return new Slice(
        whole.source(),
        code.plus(whole.begin(), begin),
        operands.size() > 2 ? code.plus(whole.begin(), end) : whole.end());
  }

  private Node read(TextCall call) {
    if (call == TextCall.APPEND) {
      return append();
    }
    Slice text = text(0, call == TextCall.EQUALS ? slow : failing);
    return switch (call) {
      case LENGTH -> text.length(code);
      case IS_EMPTY -> code.test(text.begin(), Condition.EQ, text.end());
      case IS_BLANK -> code.test(text.withoutLeading(code, true).begin(), Condition.EQ, text.end());
      case CHAR_AT -> charAt(text, operands.get(1));
      case EQUALS -> equal(text);
      case STARTS_WITH, ENDS_WITH -> affix(text, call == TextCall.ENDS_WITH);
      case INDEX_OF -> search(text);
      case LAST_INDEX_OF -> brief(text).lastIndexOf(code, character(operands.get(1)));
      case EQUALS_IGNORING_CASE -> equalIgnoringCase(text);
      case COMPARE -> brief(text).compareTo(code, text(1, failing));
      case HASH_CODE -> brief(text).hash(code);
      case PARSE -> Numerals.parse(code, member, text, Numerals.radix(operands), slow);
      default -> throw new IllegalArgumentException(call + " does not read a view");
    };
  }

  private Slice brief(Slice text) {
    code.require(text.length(code), Condition.LE, Slice.MAX_SCAN, slow);
    return text;
  }

  private Node charAt(Slice text, Node index) {
    code.require(index, Condition.GE, 0, failing);
    code.require(index, Condition.LT, text.length(code), failing);
    return code.charAt(text.source(), code.plus(text.begin(), index));
  }

  private Node equal(Slice text) {
    Variable equal = code.variable(code.constant(0));
    code.section(
        done -> {
          if (!bubble.contains(operands.get(1))) {
            code.require(code.isString(operands.get(1)), Condition.NE, 0, done);
          }
          Slice other = text(1, done);
          code.require(text.length(code), Condition.EQ, other.length(code), done);
          brief(operands.get(0).isConstant() ? text : other);
          code.write(equal, other.isFoundIn(code, text.source(), text.begin()));
        });
    return code.read(equal);
  }

  /** A code point that is one character. Any other is left to the JDK. */
  private Node character(Node point) {
    code.require(point, Condition.LE, Character.MAX_VALUE, slow);
    code.require(point, Condition.GE, 0, slow);
    return point;
  }

  private Node equalIgnoringCase(Slice text) {
    Variable equal = code.variable(code.constant(0));
    code.section(
        done -> {
          Slice other = text(1, done);
          code.require(text.length(code), Condition.EQ, other.length(code), done);
          code.write(
              equal,
              code.string(
                  "regionMatches",
                  "(ZILjava/lang/String;II)Z",
                  text.source(),
                  code.constant(1),
                  text.begin(),
                  other.source(),
                  other.begin(),
                  text.length(code)));
        });
    return code.read(equal);
  }

  private Node affix(Slice text, boolean atEnd) {
    Slice affix = text(1, failing);
    Node room = code.minus(text.length(code), affix.length(code));
    Node offset = atEnd ? room : operands.size() > 2 ? operands.get(2) : code.constant(0);
    Variable found = code.variable(code.constant(0));
    code.section(
        done -> {
          code.require(offset, Condition.GE, 0, done);
          code.require(offset, Condition.LE, room, done);
          code.write(
              found, brief(affix).isFoundIn(code, text.source(), code.plus(text.begin(), offset)));
        });
    return code.read(found);
  }

  private Node search(Slice text) {
    Node wanted = operands.get(1);
    Slice needle = wanted.kind() == Kind.REF ? text(1, failing) : null;
    Node from = text.begin();
    if (operands.size() > 2) {
      Node positive = math("max", operands.get(2), code.constant(0));
      from = code.plus(from, math("min", positive, text.length(code)));
    }
    Slice range = new Slice(text.source(), from, text.end());
    Variable index = code.variable(code.constant(-1));
    code.section(
        done -> {
          // A search in the source itself cannot run past a view that ends with it.
          code.section(
              inner -> {
                code.require(text.end(), Condition.EQ, code.length(text.source()), inner);
                String descriptor = needle == null ? "(II)I" : "(Ljava/lang/String;I)I";
                Node at = code.string("indexOf", descriptor, text.source(), wanted, range.begin());
                code.require(at, Condition.GE, 0, done);
                code.write(index, code.minus(at, text.begin()));
                code.jump(done);
                code.moveTo(code.block());
              });
          scan(brief(range), needle, at -> code.write(index, code.minus(at, text.begin())), done);
        });
    return member.name().equals("contains")
        ? code.test(code.read(index), Condition.GE, code.constant(0))
        : code.read(index);
  }

  /**
   * Runs {@code found} at the first match and leaves for {@code done}; goes on if there is none.
   */
  private void scan(Slice range, @Nullable Slice needle, Consumer<Node> found, Block done) {
    Node first;
    Node end = range.end();
    if (needle == null) {
      first = character(operands.get(1));
    } else {
      code.require(needle.end(), Condition.GT, 0, slow);
      first = code.charAt(needle.source(), needle.begin());
      end = code.minus(end, code.plus(needle.end(), -1));
    }
    new Slice(range.source(), range.begin(), end)
        .forEach(
            code,
            (at, character) ->
                code.section(
                    next -> {
                      code.require(character, Condition.EQ, first, next);
                      if (needle != null) {
                        code.require(
                            needle.isFoundIn(code, range.source(), at), Condition.NE, 0, next);
                      }
                      found.accept(at);
                      code.jump(done);
                      code.moveTo(code.block());
                    }));
  }

  private Node math(String name, Node left, Node right) {
    return code.pure(Opcodes.INVOKESTATIC, "java/lang/Math", name, "(II)I", left, right);
  }

  private Node append() {
    code.requireNonNull(operands.get(0), slow);
    Slice text = brief(text(1, slow));
    // The two methods may grow a builder to different capacities.
    Node room =
        code.minus(
            code.call(Code.BUILDER, "capacity", "()I", operands.get(0)),
            code.call(Code.BUILDER, "length", "()I", operands.get(0)));
    code.require(text.length(code), Condition.LE, room, slow);
    return code.call(
        Code.BUILDER,
        "append",
        "(Ljava/lang/CharSequence;II)Ljava/lang/StringBuilder;",
        operands.get(0),
        text.source(),
        text.begin(),
        text.end());
  }
}
