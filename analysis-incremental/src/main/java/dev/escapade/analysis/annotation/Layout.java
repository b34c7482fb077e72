package dev.escapade.analysis.annotation;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * Where the attribute is in a class file. The agent asks during start-up, so this class uses
 * neither ASM nor lambdas.
 */
public final class Layout {
  /** The attribute's name. Every annotated class holds it, so each letter costs. */
  static final String NAME = "Esc";

  /** The offset of the end of the constant pool. */
  int poolEnd;

  /** The constant that holds the name, or 0. */
  int name;

  /** The offset of the number of the class's attributes. */
  int attributeCount;

  /** The offset of the attribute's header, or 0 if there is none. */
  int start;

  /** The offset after the attribute. */
  int end;

  private Layout() {}

  /** Whether the bytes are a class file with an annotation, valid or not. */
  public static boolean isAnnotated(byte[] bytes) {
    Layout layout = of(bytes);
    return layout != null && layout.start > 0;
  }

  /** Null unless the bytes have the structure of a class file. */
  static @Nullable Layout of(byte[] bytes) {
    try {
      ByteBuffer in = ByteBuffer.wrap(bytes);
      Layout layout = new Layout();
      return in.getInt() == 0xCAFEBABE && layout.read(bytes, in) ? layout : null;
    } catch (BufferUnderflowException | IndexOutOfBoundsException | IllegalArgumentException e) {
      return null;
    }
  }

  private boolean read(byte[] bytes, ByteBuffer in) {
    skip(in, 4);
    for (int constants = in.getChar(), i = 1; i < constants; i++) {
      switch (in.get()) {
        case 1 -> {
          int length = in.getChar();
          if (length == NAME.length()
              && name == 0
              && NAME.equals(
                  new String(bytes, in.position(), length, StandardCharsets.ISO_8859_1))) {
            name = i;
          }
          skip(in, length);
        }
        case 7, 8, 16, 19, 20 -> skip(in, 2);
        case 15 -> skip(in, 3);
        case 3, 4, 9, 10, 11, 12, 17, 18 -> skip(in, 4);
        case 5, 6 -> {
          skip(in, 8);
          i++;
        }
        default -> throw new IllegalArgumentException("unknown constant");
      }
    }
    poolEnd = in.position();
    skip(in, 6);
    skip(in, 2 * in.getChar());
    skipMembers(in);
    skipMembers(in);
    attributeCount = in.position();
    for (int attributes = in.getChar(); attributes > 0; attributes--) {
      int at = in.position();
      boolean ours = in.getChar() == name && name != 0;
      skip(in, in.getInt());
      if (ours) {
        start = at;
        end = in.position();
      }
    }
    return !in.hasRemaining();
  }

  private static void skipMembers(ByteBuffer in) {
    for (int members = in.getChar(); members > 0; members--) {
      skip(in, 6);
      for (int attributes = in.getChar(); attributes > 0; attributes--) {
        skip(in, 2);
        skip(in, in.getInt());
      }
    }
  }

  private static void skip(ByteBuffer in, int count) {
    if (count < 0) {
      throw new IllegalArgumentException("negative length");
    }
    in.position(in.position() + count);
  }
}
