package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.List;
import java.util.function.BiConsumer;
import org.objectweb.asm.Opcodes;

/** The characters of {@code source} from {@code begin} up to {@code end}; null if the source is. */
record Slice(Node source, Node begin, Node end) {
  /** The most characters that a view scans itself. The JDK's vector code wins on more. */
  static final int MAX_SCAN = 64;

  /** The substring view. Converting a view of a whole string gives that very string. */
  static final Label LABEL =
      new Label() {
        @Override
        public List<Kind> slots() {
          return List.of(Kind.REF, Kind.INT, Kind.INT);
        }

        @Override
        public List<Node> wrap(Code code, Node real) {
          Variable end = code.variable(code.constant(0));
          code.section(
              done -> {
                code.requireNonNull(real, done);
                code.write(end, code.length(real));
              });
          return List.of(real, code.constant(0), code.read(end));
        }

        @Override
        public Node convert(Code code, List<Node> slots) {
          return code.string("substring", "(II)Ljava/lang/String;", slots.toArray(Node[]::new));
        }
      };

  static Slice of(List<Node> slots) {
    return new Slice(slots.get(0), slots.get(1), slots.get(2));
  }

  List<Node> slots() {
    return List.of(source, begin, end);
  }

  Node length(Code code) {
    return code.minus(end, begin);
  }

  /** This slice without its leading blanks: white space for {@code strip}, else as for trim. */
  Slice withoutLeading(Code code, boolean strip) {
    Variable index = code.variable(begin);
    code.loop(
        exit -> {
          Node at = code.read(index);
          code.require(at, Condition.LT, end, exit);
          requireBlank(code, at, strip, exit);
          code.write(index, code.plus(at, 1));
        });
    return new Slice(source, code.read(index), end);
  }

  Slice withoutTrailing(Code code, boolean strip) {
    Variable index = code.variable(end);
    code.loop(
        exit -> {
          code.require(code.read(index), Condition.GT, begin, exit);
          Node at = code.plus(code.read(index), -1);
          requireBlank(code, at, strip, exit);
          code.write(index, at);
        });
    return new Slice(source, begin, code.read(index));
  }

  /** No supplementary character is white space, so surrogates need no pairing. */
  private void requireBlank(Code code, Node index, boolean strip, Block otherwise) {
    Node character = code.charAt(source, index);
    if (strip) {
      Node blank =
          code.pure(Opcodes.INVOKESTATIC, "java/lang/Character", "isWhitespace", "(C)Z", character);
      code.require(blank, Condition.NE, 0, otherwise);
    } else {
      code.require(character, Condition.LE, ' ', otherwise);
    }
  }

  /** Adds code for each character, in order. */
  void forEach(Code code, BiConsumer<Node, Node> indexAndCharacter) {
    Variable index = code.variable(begin);
    code.loop(
        exit -> {
          Node at = code.read(index);
          code.require(at, Condition.LT, end, exit);
          indexAndCharacter.accept(at, code.charAt(source, at));
          code.write(index, code.plus(at, 1));
        });
  }

  /** Whether the source has this slice's text at an index. */
  Node isFoundIn(Code code, Node text, Node index) {
    return code.string(
        "regionMatches", "(ILjava/lang/String;II)Z", text, index, source, begin, length(code));
  }

  Node lastIndexOf(Code code, Node wanted) {
    Variable index = code.variable(end);
    code.loop(
        exit -> {
          Node at = code.plus(code.read(index), -1);
          code.write(index, at);
          code.require(at, Condition.GE, begin, exit);
          code.require(code.charAt(source, at), Condition.NE, wanted, exit);
        });
    return code.minus(code.read(index), begin);
  }

  /** The difference of the first characters that differ, or else that of the lengths. */
  Node compareTo(Code code, Slice other) {
    Variable order = code.variable(code.minus(length(code), other.length(code)));
    code.section(
        done ->
            forEach(
                code,
                (index, character) -> {
                  Node theirs = code.plus(other.begin, code.minus(index, begin));
                  code.require(theirs, Condition.LT, other.end, done);
                  Node difference = code.minus(character, code.charAt(other.source, theirs));
                  code.section(
                      same -> {
                        code.require(difference, Condition.NE, 0, same);
                        code.write(order, difference);
                        code.jump(done);
                        code.moveTo(code.block());
                      });
                }));
    return code.read(order);
  }

  Node hash(Code code) {
    Variable hash = code.variable(code.constant(0));
    forEach(
        code,
        (index, character) ->
            code.write(
                hash,
                code.plus(
                    code.arith(Opcodes.IMUL, Kind.INT, code.read(hash), code.constant(31)),
                    character)));
    return code.read(hash);
  }
}
