package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Variable;
import java.util.List;
import org.objectweb.asm.Opcodes;

/**
 * Parses plain numerals from a view: a sign and ASCII digits, too few to overflow. Everything else,
 * valid or not, is left to the JDK.
 */
final class Numerals {
  /** With no more digits, they and their power of ten are exact, and one division rounds right. */
  private static final int MAX_DOUBLE_DIGITS = 15;

  private Numerals() {}

  /** The radix of a call with these operands, or 0 unless it is constant and valid. */
  static int radix(List<Node> operands) {
    Integer radix = operands.size() == 1 ? Integer.valueOf(10) : operands.get(1).intValue();
    return radix != null && radix >= Character.MIN_RADIX && radix <= Character.MAX_RADIX
        ? radix
        : 0;
  }

  /** What {@code parser} returns for the text, unless the code leaves for {@code otherwise}. */
  static Node parse(Code code, Member parser, Slice text, int radix, Block otherwise) {
    code.require(text.begin(), Condition.LT, text.end(), otherwise);
    Node first = code.charAt(text.source(), text.begin());
    Variable begin = code.variable(text.begin());
    code.section(
        unsigned -> {
          code.section(
              signed -> {
                code.require(first, Condition.NE, '-', signed);
                code.require(first, Condition.EQ, '+', unsigned);
              });
          code.write(begin, code.plus(text.begin(), 1));
        });
    Slice digits = new Slice(text.source(), code.read(begin), text.end());
    boolean decimal = parser.owner().equals("java/lang/Double");
    Variable number =
        code.variable(
            decimal ? decimal(code, digits, otherwise) : whole(code, digits, radix, otherwise));
    code.section(
        positive -> {
          code.require(first, Condition.EQ, '-', positive);
          code.write(
              number,
              code.arith(decimal ? Opcodes.DNEG : Opcodes.LNEG, number.kind(), code.read(number)));
        });
    Node value = code.read(number);
    if (parser.owner().equals("java/lang/Integer")) {
      Node narrow = code.arith(Opcodes.L2I, Kind.INT, value);
      Node wide = code.arith(Opcodes.I2L, Kind.LONG, narrow);
      code.require(code.arith(Opcodes.LCMP, Kind.INT, wide, value), Condition.EQ, 0, otherwise);
      value = narrow;
    }
    return parser.name().equals("valueOf")
        ? code.pure(
            Opcodes.INVOKESTATIC,
            parser.owner(),
            "valueOf",
            "(" + value.kind().type().getDescriptor() + ")L" + parser.owner() + ";",
            value)
        : value;
  }

  private static Node whole(Code code, Slice digits, int radix, Block otherwise) {
    Node count = digits.length(code);
    code.require(count, Condition.GT, 0, otherwise);
    code.require(count, Condition.LT, Long.toString(Long.MAX_VALUE, radix).length(), otherwise);
    Variable sum = code.variable(code.constant(0L));
    digits.forEach(code, (index, character) -> addDigit(code, sum, character, radix, otherwise));
    return code.read(sum);
  }

  private static Node decimal(Code code, Slice digits, Block otherwise) {
    Node count = digits.length(code);
    code.require(count, Condition.GT, 0, otherwise);
    code.require(count, Condition.LE, MAX_DOUBLE_DIGITS, otherwise);
    Variable sum = code.variable(code.constant(0L));
    Variable scale = code.variable(code.constant(1.0));
    Variable step = code.variable(code.constant(1));
    digits.forEach(
        code,
        (index, character) ->
            code.section(
                next -> {
                  code.section(
                      digit -> {
                        code.require(character, Condition.EQ, '.', digit);
                        code.require(code.read(step), Condition.EQ, 1, otherwise);
                        code.require(count, Condition.GT, 1, otherwise);
                        code.write(step, code.constant(10));
                        code.jump(next);
                        code.moveTo(code.block());
                      });
                  addDigit(code, sum, character, 10, otherwise);
                  Node factor = code.arith(Opcodes.I2D, Kind.DOUBLE, code.read(step));
                  code.write(
                      scale, code.arith(Opcodes.DMUL, Kind.DOUBLE, code.read(scale), factor));
                }));
    Node exact = code.arith(Opcodes.L2D, Kind.DOUBLE, code.read(sum));
    return code.arith(Opcodes.DDIV, Kind.DOUBLE, exact, code.read(scale));
  }

  private static void addDigit(
      Code code, Variable sum, Node character, int radix, Block otherwise) {
    Node digit =
        radix <= 10
            ? code.plus(character, -'0')
            : code.pure(
                Opcodes.INVOKESTATIC,
                "java/lang/Character",
                "digit",
                "(CI)I",
                character,
                code.constant(radix));
    code.require(digit, Condition.GE, 0, otherwise);
    code.require(digit, Condition.LT, radix, otherwise);
    Node shifted = code.arith(Opcodes.LMUL, Kind.LONG, code.read(sum), code.constant((long) radix));
    code.write(
        sum,
        code.arith(Opcodes.LADD, Kind.LONG, shifted, code.arith(Opcodes.I2L, Kind.LONG, digit)));
  }
}
