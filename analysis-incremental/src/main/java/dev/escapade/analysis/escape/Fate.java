package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Node;

/** What happens to a reference on every ordinary path, as opposed to what can happen on some. */
public sealed interface Fate {
  /** On some path it stays in the method, or is only returned to the caller. */
  record Spared() implements Fate {}

  /** It always ends up in the heap, for instance at this operand of this node. */
  record Escapes(Node user, int operand) implements Fate {}

  /** It always ends up in an object that this parameter of the method leads to. */
  record Into(int parameter) implements Fate {}
}
