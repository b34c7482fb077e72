package dev.escapade.analysis.ir;

import org.objectweb.asm.Type;

/** The computational type of a value (JVMS 2.11.1). */
public enum Kind {
  INT(Type.INT_TYPE),
  LONG(Type.LONG_TYPE),
  FLOAT(Type.FLOAT_TYPE),
  DOUBLE(Type.DOUBLE_TYPE),
  REF(Type.getType(Object.class)),
  VOID(Type.VOID_TYPE);

  private final String descriptor;

  Kind(Type type) {
    this.descriptor = type.getDescriptor();
  }

  public static Kind of(Type type) {
    return switch (type.getSort()) {
      case Type.LONG -> LONG;
      case Type.FLOAT -> FLOAT;
      case Type.DOUBLE -> DOUBLE;
      case Type.OBJECT, Type.ARRAY -> REF;
      case Type.VOID -> VOID;
      default -> INT;
    };
  }

  public static Kind of(String descriptor) {
    return switch (descriptor.charAt(0)) {
      case 'J' -> LONG;
      case 'F' -> FLOAT;
      case 'D' -> DOUBLE;
      case 'L', '[' -> REF;
      case 'V' -> VOID;
      default -> INT;
    };
  }

  /** The widest type of this kind. */
  public Type type() {
    return Type.getType(descriptor);
  }

  /** The number of local variables or stack slots that a value takes. */
  public int size() {
    return this == VOID ? 0 : this == LONG || this == DOUBLE ? 2 : 1;
  }
}
