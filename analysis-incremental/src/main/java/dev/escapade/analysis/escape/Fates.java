package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.objectweb.asm.Opcodes;

/**
 * Finds the {@link Fate} of references in one graph. The answer says whether an object is worth an
 * optimiser's time, and errs on the hopeful side; nothing's correctness may rest on it.
 */
public final class Fates {
  private static final Fate SPARED = new Fate.Spared();
  private static final int MAX_NESTING = 12;

  private final List<List<Node>> uses;
  private final ColdBlocks cold;
  private final boolean outermost;
  private final BiFunction<Node, Integer, Fate> inCallee;
  private final Map<Node, Fate> known = new HashMap<>();
  private int nesting;

  /**
   * Prepares for questions about a clean graph.
   *
   * @param outermost whether the method's caller is out of reach, so that what is returned or
   *     stored into a parameter escapes
   * @param inCallee the fate of a parameter in the method that a call runs
   */
  public Fates(Graph graph, boolean outermost, BiFunction<Node, Integer, Fate> inCallee) {
    this.uses = graph.uses();
    this.cold = graph.flow().cold();
    this.outermost = outermost;
    this.inCallee = inCallee;
  }

  public boolean isCold(Block block) {
    return cold.isCold(block);
  }

  public List<Node> uses(Node value) {
    return uses.get(value.id());
  }

  public Fate of(Node value) {
    Fate fate = known.putIfAbsent(value, SPARED);
    if (fate == null) {
      nesting++;
      fate = nesting > MAX_NESTING ? SPARED : find(value);
      nesting--;
      known.put(value, fate);
    }
    return fate;
  }

  private Fate find(Node value) {
    if (value.op() instanceof Op.Construct && inCallee.apply(value, 0) instanceof Fate.Escapes) {
      return new Fate.Escapes(value, -1);
    }
    Map<Block, Fate> sinks = new HashMap<>();
    for (Node user : uses(value)) {
      List<Node> operands = user.operands();
      for (int i = 0; i < operands.size(); i++) {
        Fate fate = operands.get(i).equals(value) ? atUse(user, i) : SPARED;
        if (!(fate instanceof Fate.Spared)) {
          sinks.putIfAbsent(user.isPhi() ? user.block().predecessors().get(i) : user.block(), fate);
        }
      }
    }
    if (sinks.isEmpty()) {
      return SPARED;
    }
    Fate worst = SPARED;
    BitSet seen = new BitSet();
    Deque<Block> work = new ArrayDeque<>(List.of(value.block()));
    while (!work.isEmpty()) {
      Block block = work.remove();
      Fate sink = sinks.get(block);
      if (sink != null) {
        worst = worst.equals(SPARED) || sink instanceof Fate.Into ? sink : worst;
      } else if (block.terminator().op() instanceof Op.Return
          || block.successors().contains(value.block())) {
        return SPARED;
      } else {
        for (Block next : block.successors()) {
          if (!cold.isCold(next) && !seen.get(next.id())) {
            seen.set(next.id());
            work.add(next);
          }
        }
      }
    }
    return worst;
  }

  /** What one use alone does to its operand. */
  public Fate atUse(Node user, int operand) {
    Op op = user.op();
    if (user.isPhi()) {
      return of(user);
    } else if (op instanceof Op.Return) {
      return outermost ? new Fate.Escapes(user, operand) : SPARED;
    } else if (op instanceof Op.Field field && field.opcode() == Opcodes.PUTSTATIC) {
      return new Fate.Escapes(user, operand);
    } else if ((op instanceof Op.Field && operand == 1)
        || (op instanceof Op.ArrayStore && operand == 2)) {
      return storedIn(user.input(0), user, operand);
    } else if (op instanceof Op.Dynamic dynamic && dynamic.isLambda()) {
      return storedIn(user, user, operand);
    } else if (user.isCall()) {
      Fate fate = inCallee.apply(user, Declared.parameter(user, operand));
      if (fate instanceof Fate.Into into) {
        int holder = into.parameter() - Declared.parameter(user, 0);
        return storedIn(holder < 0 ? user : user.input(holder), user, operand);
      }
      return fate instanceof Fate.Escapes ? new Fate.Escapes(user, operand) : SPARED;
    }
    return SPARED;
  }

  private Fate storedIn(Node container, Node user, int operand) {
    Node holder = Declared.holder(container);
    if (holder.op() instanceof Op.Param param && !outermost) {
      return new Fate.Into(param.index());
    }
    boolean shared =
        holder.op() instanceof Op.Param || holder.op() instanceof Op.Field || holder.isConstant();
    Fate fate = shared ? new Fate.Escapes(user, operand) : of(holder);
    return fate instanceof Fate.Escapes ? new Fate.Escapes(user, operand) : fate;
  }
}
