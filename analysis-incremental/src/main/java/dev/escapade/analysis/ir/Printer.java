package dev.escapade.analysis.ir;

import java.util.Locale;
import org.objectweb.asm.util.Textifier;

/** Writes a graph as text, one node a line. */
public final class Printer {
  private Printer() {}

  public static String print(Graph graph) {
    StringBuilder text = new StringBuilder().append(graph.method()).append('\n');
    for (Block block : graph.blocks()) {
      text.append(block)
          .append(block.predecessors().isEmpty() ? "" : " from " + block.predecessors())
          .append(":\n");
      for (Node node : block.all()) {
        text.append("  ").append(line(node));
        if (node.op() instanceof Op.Terminator && !block.successors().isEmpty()) {
          text.append(" -> ").append(block.successors());
        }
        text.append(node.isPhi() || node.op() instanceof Op.Goto ? "" : "  // " + node.position())
            .append('\n');
      }
    }
    return text.toString();
  }

  /** One node with its result, operation and inputs. */
  public static String line(Node node) {
    StringBuilder text = new StringBuilder();
    if (node.kind() != Kind.VOID) {
      text.append(node)
          .append(':')
          .append(node.kind().name().toLowerCase(Locale.ROOT))
          .append(" = ");
    }
    text.append(describe(node.op()));
    node.operands().forEach(input -> text.append(' ').append(input));
    return text.append(node.resume() == null ? "" : " state " + node.state()).toString();
  }

  private static String describe(Op op) {
    if (op instanceof Op.Arith arith) {
      return mnemonic(arith.opcode());
    } else if (op instanceof Op.ArrayLoad load) {
      return mnemonic(load.opcode());
    } else if (op instanceof Op.ArrayStore store) {
      return mnemonic(store.opcode());
    } else if (op instanceof Op.Field field) {
      return mnemonic(field.opcode()) + " " + field.member();
    } else if (op instanceof Op.Invoke invoke) {
      return mnemonic(invoke.opcode()) + " " + invoke.member();
    } else if (op instanceof Op.Dynamic dynamic) {
      return "invokedynamic " + dynamic.name() + " by " + dynamic.bootstrap().getName();
    }
    return op.toString()
        .replaceAll("(?<=\\[|, )\\w+=", "")
        .replace("[]", op instanceof Op.NewArray ? "[]" : "");
  }

  private static String mnemonic(int opcode) {
    return Textifier.OPCODES[opcode].toLowerCase(Locale.ROOT);
  }
}
