package dev.escapade.reoptimizer.text;

import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import java.util.List;

/** A stand-in for a string, held in a few variables. */
interface Label {
  List<Kind> slots();

  /** The slots that stand for a real string, or for null. */
  List<Node> wrap(Code code, Node real);

  /** Makes the real string. It is asked only while the first slot is not null. */
  Node convert(Code code, List<Node> slots);
}
