package dev.escapade.analysis.ir;

import java.util.List;

/**
 * A comparison of two ints or, for the first two, of two references. In the order of the opcodes.
 */
public enum Condition {
  EQ(0),
  NE(1),
  LT(2),
  GE(3),
  GT(4),
  LE(5);

  private static final List<Condition> ALL = List.of(values());

  private final int offset;

  Condition(int offset) {
    this.offset = offset;
  }

  static Condition at(int offset) {
    return ALL.get(offset);
  }

  /** The distance of this condition's opcode from {@code ifeq}, {@code if_icmpeq} or the like. */
  public int offset() {
    return offset;
  }

  public Condition negated() {
    return at(offset ^ 1);
  }

  public boolean holds(int a, int b) {
    return switch (this) {
      case EQ -> a == b;
      case NE -> a != b;
      case LT -> a < b;
      case GE -> a >= b;
      case GT -> a > b;
      case LE -> a <= b;
    };
  }
}
