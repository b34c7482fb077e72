package dev.escapade.reoptimizer.stream;

import dev.escapade.analysis.ir.Kind;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The four kinds of stream. */
enum Element {
  OBJECT(Kind.REF, "", "Object"),
  INT(Kind.INT, "Int", "Integer"),
  LONG(Kind.LONG, "Long", "Long"),
  DOUBLE(Kind.DOUBLE, "Double", "Double");

  private final Kind kind;
  private final String word;
  private final String box;

  Element(Kind kind, String word, String box) {
    this.kind = kind;
    this.word = word;
    this.box = box;
  }

  /** The elements of the stream interface with this name, or null for any other type. */
  static @Nullable Element ofStream(String name) {
    return Arrays.stream(values())
        .filter(element -> element.stream().equals(name))
        .findFirst()
        .orElse(null);
  }

  Kind kind() {
    return kind;
  }

  String descriptor() {
    return kind.type().getDescriptor();
  }

  String stream() {
    return "java/util/stream/" + word + "Stream";
  }

  /** The JDK's implementation of {@link #stream}. */
  String pipeline() {
    return "java/util/stream/" + (this == OBJECT ? "Reference" : word) + "Pipeline";
  }

  String optional() {
    return "java/util/Optional" + word;
  }

  String statistics() {
    return "java/util/" + word + "SummaryStatistics";
  }

  /** The interface in {@code java.util.function} that takes one element. */
  String consumer() {
    return word + "Consumer";
  }

  /** The operation of an object stream whose inner streams have these elements. */
  String flatMap() {
    return this == OBJECT ? "flatMap" : "flatMapTo" + word;
  }

  String box() {
    return "java/lang/" + box;
  }
}
