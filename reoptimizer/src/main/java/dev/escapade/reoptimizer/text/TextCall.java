package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Member;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** The JDK's methods that a substring view can serve. */
enum TextCall {
  SUBSTRING(
      10,
      "substring(I)Ljava/lang/String;",
      "substring(II)Ljava/lang/String;",
      "subSequence(II)Ljava/lang/CharSequence;"),
  TRIM(16, "trim()Ljava/lang/String;"),
  STRIP(20, "strip()Ljava/lang/String;"),
  STRIP_LEADING(10, "stripLeading()Ljava/lang/String;"),
  STRIP_TRAILING(10, "stripTrailing()Ljava/lang/String;"),
  SELF(0, "toString()Ljava/lang/String;"),
  LENGTH(1, "length()I"),
  IS_EMPTY(1, "isEmpty()Z"),
  IS_BLANK(7, "isBlank()Z"),
  CHAR_AT(7, "charAt(I)C"),
  EQUALS(
      5,
      "equals(Ljava/lang/Object;)Z",
      "java/util/Objects.equals(Ljava/lang/Object;Ljava/lang/Object;)Z"),
  STARTS_WITH(5, "startsWith(Ljava/lang/String;)Z", "startsWith(Ljava/lang/String;I)Z"),
  ENDS_WITH(5, "endsWith(Ljava/lang/String;)Z"),
  INDEX_OF(
      22,
      "indexOf(I)I",
      "indexOf(II)I",
      "indexOf(Ljava/lang/String;)I",
      "indexOf(Ljava/lang/String;I)I",
      "contains(Ljava/lang/CharSequence;)Z"),
  LAST_INDEX_OF(14, "lastIndexOf(I)I"),
  EQUALS_IGNORING_CASE(6, "equalsIgnoreCase(Ljava/lang/String;)Z"),
  COMPARE(18, "compareTo(Ljava/lang/String;)I"),
  HASH_CODE(12, "hashCode()I"),
  PARSE(
      30,
      "java/lang/Integer.parseInt(Ljava/lang/String;)I",
      "java/lang/Integer.parseInt(Ljava/lang/String;I)I",
      "java/lang/Integer.valueOf(Ljava/lang/String;)Ljava/lang/Integer;",
      "java/lang/Long.parseLong(Ljava/lang/String;)J",
      "java/lang/Long.parseLong(Ljava/lang/String;I)J",
      "java/lang/Long.valueOf(Ljava/lang/String;)Ljava/lang/Long;",
      "java/lang/Double.parseDouble(Ljava/lang/String;)D",
      "java/lang/Double.valueOf(Ljava/lang/String;)Ljava/lang/Double;"),
  APPEND(
      11,
      "java/lang/StringBuilder.append(Ljava/lang/String;)Ljava/lang/StringBuilder;",
      "java/lang/StringBuilder.append(Ljava/lang/CharSequence;)Ljava/lang/StringBuilder;",
      "java/lang/StringBuilder.append(Ljava/lang/Object;)Ljava/lang/StringBuilder;");

  private static final Set<String> RECEIVERS =
      Set.of(Code.STRING, "java/lang/CharSequence", Hierarchy.OBJECT);
  private static final Map<String, TextCall> BY_SIGNATURE = new HashMap<>();

  /** Whether empty results have the identity that views give them. Not without compact strings. */
  private static final boolean SHARES_THE_EMPTY_STRING =
      Stream.of(
                  " ".trim(),
                  " ".strip(),
                  " ".stripLeading(),
                  " ".stripTrailing(),
                  new String(new char[0]).strip(),
                  "a".substring(1),
                  "\u0100".substring(1),
                  "\u2003".strip(),
                  "\u2003".stripLeading(),
                  "\u2003".stripTrailing())
              .allMatch(TextCall::isTheEmptyString)
          && Stream.<UnaryOperator<String>>of(
                  String::trim, String::stripLeading, String::stripTrailing)
              .map(slice -> slice.apply(new String(new char[0])))
              .noneMatch(TextCall::isTheEmptyString);

  static {
    for (TextCall call : values()) {
      for (String signature : call.signatures.split(" ", -1)) {
        BY_SIGNATURE.put(signature, call);
      }
    }
  }

  private final int size;
  private final String signatures;

  TextCall(int size, String... signatures) {
    this.size = size;
    this.signatures = String.join(" ", signatures);
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean isTheEmptyString(String text) {
    return text == "";
  }

  /** What a node calls, provided that a receiver of a wider type turns out to be a string. */
  static @Nullable TextCall of(Node node) {
    if (!SHARES_THE_EMPTY_STRING || !(node.op() instanceof Op.Invoke call)) {
      return null;
    }
    Member member = call.member();
    boolean onText = call.isVirtual() && RECEIVERS.contains(member.owner());
    if (!onText && !member.owner().startsWith("java/")) {
      return null;
    }
    TextCall found =
        BY_SIGNATURE.get(
            (onText ? "" : member.owner() + ".") + member.name() + member.descriptor());
    MethodInfo method = found == null ? null : member.method();
    return method == null
            || method.isStatic() != (call.opcode() == Opcodes.INVOKESTATIC)
            || (found == PARSE && Numerals.radix(node.operands()) == 0)
        ? null
        : found;
  }

  /** Roughly the operations that the view's code takes. */
  int size() {
    return size;
  }

  /** Whether the result is a part of the receiver. */
  boolean slices() {
    return compareTo(SELF) <= 0;
  }

  /** Whether this operand can be a view. */
  boolean takesView(int operand) {
    return switch (this) {
      case EQUALS, EQUALS_IGNORING_CASE, COMPARE, STARTS_WITH, ENDS_WITH -> operand <= 1;
      case APPEND -> operand == 1;
      default -> operand == 0;
    };
  }
}
