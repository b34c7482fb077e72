package dev.escapade.analysis.annotation;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.escape.EscapeState;
import dev.escapade.analysis.world.ClassInfo;
import dev.escapade.analysis.world.MethodInfo;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;

/**
 * The attribute's format. All numbers in the bits are written lowest bit first.
 *
 * <pre>
 * u1 version
 * u2 checksum: the low half of the CRC-32 of the whole class file but these two bytes
 * bits, for each method that has code, in the order of the file:
 *   1 promising
 *   2 for each reference parameter: bound, may, escape, returned
 *   2 for each allocation: bound, may, escape; then the value 3
 * </pre>
 */
final class Attribute {
  static final int VERSION = 1;

  private static final int HEADER = 6;
  private static final int BITS = HEADER + 3;
  private static final int END = 3;
  private static final int MAX_COUNT = 0xFFFF;
  private static final List<EscapeState> STATES =
      List.of(EscapeState.BOUND, EscapeState.MAY, EscapeState.ESCAPE, EscapeState.RETURNED);

  private final BitSet bits;
  private final int limit;
  private int position;

  private Attribute(BitSet bits, int limit) {
    this.bits = bits;
    this.limit = limit;
  }

  /** The class file with this annotation in place of any other. All else stays byte for byte. */
  static byte[] write(byte[] bytes, Layout layout, List<MethodStates> methods) {
    Attribute encoder = new Attribute(new BitSet(), 0);
    for (MethodStates method : methods) {
      encoder.put(method.promising() ? 1 : 0, 1);
      method.parameters().forEach(state -> encoder.put(STATES.indexOf(state), 2));
      method.allocations().forEach(state -> encoder.put(STATES.indexOf(state), 2));
      encoder.put(END, 2);
    }
    byte[] payload = encoder.bits.toByteArray();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    int constants = in.getChar(8);
    int attributes = in.getChar(layout.attributeCount) + (layout.start > 0 ? 0 : 1);
    if ((layout.name == 0 && constants == MAX_COUNT) || attributes > MAX_COUNT) {
      throw new Refusal("the class file has no room for an attribute");
    }
    int added = layout.name == 0 ? 3 + Layout.NAME.length() : 0;
    int cut = layout.start > 0 ? layout.start : bytes.length;
    int rest = layout.start > 0 ? layout.end : bytes.length;
    ByteBuffer out =
        ByteBuffer.allocate(bytes.length + added - (rest - cut) + BITS + payload.length);
    out.put(bytes, 0, layout.poolEnd);
    if (added > 0) {
      out.putChar(8, (char) (constants + 1));
      out.put((byte) 1)
          .putChar((char) Layout.NAME.length())
          .put(Layout.NAME.getBytes(StandardCharsets.US_ASCII));
    }
    out.put(bytes, layout.poolEnd, cut - layout.poolEnd).put(bytes, rest, bytes.length - rest);
    out.putChar(layout.attributeCount + added, (char) attributes);
    int start = out.position();
    out.putChar((char) (added > 0 ? constants : layout.name))
        .putInt(BITS - HEADER + payload.length);
    out.put((byte) VERSION).putChar((char) 0).put(payload);
    return out.putChar(start + HEADER + 1, checksum(out.array(), start)).array();
  }

  /**
   * The states of the methods that have code, by name and descriptor.
   *
   * @throws Refusal if the annotation is damaged, stale or of another version
   */
  static Map<String, MethodStates> read(ClassInfo type, Layout layout) {
    byte[] bytes = type.bytes();
    if (layout.end - layout.start < BITS) {
      throw new Refusal("the annotation is cut short");
    } else if (bytes[layout.start + HEADER] != VERSION) {
      throw new Refusal(
          "the annotation has version "
              + (bytes[layout.start + HEADER] & 0xFF)
              + ", not "
              + VERSION);
    } else if (ByteBuffer.wrap(bytes).getChar(layout.start + HEADER + 1)
        != checksum(bytes, layout.start)) {
      throw new Refusal(
          "the annotation is stale or damaged: the class has changed since it was annotated");
    }
    int length = layout.end - layout.start - BITS;
    Attribute decoder =
        new Attribute(
            BitSet.valueOf(ByteBuffer.wrap(bytes, layout.start + BITS, length)), 8 * length);
    Map<String, MethodStates> methods = new HashMap<>();
    for (MethodInfo method : type.methods()) {
      if (method.hasCode()) {
        methods.put(method.name() + method.descriptor(), decoder.method(method));
      }
    }
    if (decoder.bits.length() > decoder.position || decoder.limit - decoder.position >= 8) {
      throw new Refusal("the annotation has more states than the class");
    }
    return methods;
  }

  private MethodStates method(MethodInfo method) {
    boolean promising = take(1) == 1;
    List<EscapeState> parameters = new ArrayList<>();
    for (int i = MethodStates.referencesBefore(method, Integer.MAX_VALUE); i > 0; i--) {
      parameters.add(STATES.get(take(2)));
    }
    List<EscapeState> allocations = new ArrayList<>();
    for (int code = take(2); code != END; code = take(2)) {
      allocations.add(STATES.get(code));
      if (allocations.size() > MAX_COUNT) {
        throw new Refusal("the annotation has more states than the class");
      }
    }
    return new MethodStates(List.copyOf(parameters), List.copyOf(allocations), promising);
  }

  private static char checksum(byte[] bytes, int start) {
    CRC32 crc = new CRC32();
    crc.update(bytes, 0, start + HEADER + 1);
    crc.update(bytes, start + BITS, bytes.length - start - BITS);
    return (char) crc.getValue();
  }

  private void put(int value, int width) {
    for (int i = 0; i < width; i++) {
      bits.set(position++, (value >> i & 1) != 0);
    }
  }

  private int take(int width) {
    if (position + width > limit) {
      throw new Refusal("the annotation has fewer states than the class");
    }
    int value = 0;
    for (int i = 0; i < width; i++) {
      value |= bits.get(position++) ? 1 << i : 0;
    }
    return value;
  }
}
