package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.ColdBlocks;
import dev.escapade.analysis.ir.Condition;
import dev.escapade.analysis.ir.Graph;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Phis;
import dev.escapade.analysis.world.Hierarchy;
import dev.escapade.analysis.world.MethodInfo;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.ops.Initialization;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Lays blocks out, and joins them with jumps, exception ranges and stack map frames. */
public final class Emitter {
  private static final Object[] THROWABLE = {"java/lang/Throwable"};

  private final Graph graph;
  private final Naming naming;
  private final Typing typing;
  private final Trees trees;
  private final Slots slots;
  private final Tables tables;
  private final MethodNode out;
  private final Map<Block, BlockWriter> written = new HashMap<>();
  private final Map<Block, List<Node>> heldAtStart = new HashMap<>();
  private final Set<Block> beforeSuper = new HashSet<>();
  private final Map<Block, LabelNode> labels = new HashMap<>();
  private final Map<Block, Block> landings = new HashMap<>();

  private Emitter(Graph graph, long token, int firstLine, boolean hot) {
    MethodInfo method = graph.method();
    this.graph = graph;
    this.naming = new Naming(method.owner());
    this.typing = new Typing(graph, naming, hot && CallDetours.areNeededIn(graph));
    this.trees = new Trees(graph, typing);
    int locks =
        graph.nodes().stream()
            .mapToInt(node -> node.op() instanceof Op.MonitorEnter enter ? enter.depth() + 1 : 0)
            .max()
            .orElse(0);
    this.slots = new Slots(graph, trees, locks);
    this.tables = new Tables(token, firstLine);
    this.out =
        new MethodNode(
            Opcodes.ASM9, method.access(), method.name(), method.descriptor(), null, null);
  }

  /**
   * Writes a graph, which is used up by that. Its monitors must be paired on every path.
   *
   * @param firstLine the first line number that is free to stand for inlined code
   * @param hot whether C2 is sure to compile the code
   * @throws Refusal if the class cannot express the code
   */
  public static Rewrite emit(Graph graph, long token, int firstLine, boolean hot) {
    for (Node node : graph.nodes()) {
      if (node.op() instanceof Op.MonitorExit) {
        node.inputs().clear();
      } else if (node.op() instanceof Op.Initialize initialize
          && !Initialization.matters(initialize, node.position())) {
        node.remove();
      }
    }
    graph.mergeBlocks();
    Phis.prune(graph);
    return new Emitter(graph, token, firstLine, hot).run();
  }

  Naming naming() {
    return naming;
  }

  Typing typing() {
    return typing;
  }

  Trees trees() {
    return trees;
  }

  Slots slots() {
    return slots;
  }

  Tables tables() {
    return tables;
  }

  static boolean isZero(Node value) {
    return value.isNull() || Objects.equals(value.intValue(), 0);
  }

  private Rewrite run() {
    writeBlocks();
    List<Block> layout = layout();
    Map<Block, InsnList> exits = new HashMap<>();
    for (int i = 0; i < layout.size(); i++) {
      exits.put(
          layout.get(i), exit(layout.get(i), i + 1 < layout.size() ? layout.get(i + 1) : null));
    }
    for (Block block : layout) {
      for (BlockWriter.Range range : writer(block).covered()) {
        LabelNode handler = label(landings.getOrDefault(block.successor(1), block.successor(1)));
        out.tryCatchBlocks.add(new TryCatchBlockNode(range.start(), range.end(), handler, null));
      }
    }
    for (Block block : layout) {
      if (labels.containsKey(block)) {
        out.instructions.add(label(block));
        out.instructions.add(frame(block));
      }
      out.instructions.add(writer(block).code());
      out.instructions.add(Objects.requireNonNull(exits.get(block)));
    }
    unlockOnAnyError(layout);
    return tables.finish(graph.method().owner(), out);
  }

  private void writeBlocks() {
    heldAtStart.put(graph.entry(), List.of());
    if (graph.method().isConstructor()) {
      beforeSuper.add(graph.entry());
    }
    for (Block block : graph.blocks()) {
      BlockWriter writer = new BlockWriter(this, block, held(block));
      written.put(block, writer);
      block.successors().forEach(successor -> heldAtStart.putIfAbsent(successor, writer.held()));
      if (beforeSuper.contains(block)
          && block.nodes().stream()
              .noneMatch(
                  node ->
                      node.op() instanceof Op.Invoke call
                          && call.member().name().equals("<init>"))) {
        beforeSuper.addAll(block.successors());
        if (!writer.held().isEmpty()) {
          throw new Refusal("a lock is held before the superclass's constructor has run");
        }
      }
    }
  }

  private BlockWriter writer(Block block) {
    return Objects.requireNonNull(written.get(block));
  }

  private List<Node> held(Block block) {
    return Objects.requireNonNull(heldAtStart.get(block));
  }

  /**
   * The blocks that have code, ordinary paths first. Landings that do the same are written once.
   */
  private List<Block> layout() {
    ColdBlocks cold = new ColdBlocks(graph);
    Map<List<Integer>, Block> shared = new HashMap<>();
    List<Block> layout = new ArrayList<>();
    List<Block> late = new ArrayList<>();
    for (Block block : graph.blocks()) {
      if (onlyCatches(block)) {
        Block first =
            shared.putIfAbsent(
                List.of(slots.of(block.nodes().get(0)), target(block.successor(0)).id()), block);
        if (first != null) {
          landings.put(block, first);
          continue;
        }
      }
      if (block.equals(graph.entry()) || target(block).equals(block)) {
        (cold.isCold(block) && !block.equals(graph.entry()) ? late : layout).add(block);
      }
    }
    layout.addAll(late);
    return layout;
  }

  private boolean onlyCatches(Block block) {
    return block.isLanding()
        && block.nodes().size() == 1
        && block.terminator().op() instanceof Op.Goto
        && writer(block).instructionCount() == 1;
  }

  /**
   * Where a jump to this block really goes. Blocks that only jump backwards stay, as a loop needs
   * one.
   */
  private Block target(Block block) {
    Block at = block;
    while (at.terminator().op() instanceof Op.Goto
        && writer(at).instructionCount() == 0
        && !spins(at)) {
      at = at.successor(0);
    }
    return at;
  }

  private boolean spins(Block block) {
    Block at = block;
    for (int steps = 0;
        at.terminator().op() instanceof Op.Goto && writer(at).instructionCount() == 0;
        steps++) {
      at = at.successor(0);
      if (at.equals(block) || steps > written.size()) {
        return true;
      }
    }
    return false;
  }

  private LabelNode label(Block block) {
    return labels.computeIfAbsent(block, key -> new LabelNode());
  }

  private InsnList exit(Block block, @Nullable Block next) {
    InsnList code = new InsnList();
    Node end = block.terminator();
    Block onward = block.successors().isEmpty() ? null : target(block.successor(0));
    if (end.op() instanceof Op.Return) {
      code.add(
          new InsnNode(
              end.inputs().isEmpty()
                  ? Opcodes.RETURN
                  : end.input(0).kind().type().getOpcode(Opcodes.IRETURN)));
    } else if (end.op() instanceof Op.Throw) {
      code.add(new InsnNode(Opcodes.ATHROW));
    } else if (end.op() instanceof Op.Switch choice) {
      code.add(switchOn(block, choice));
      onward = null;
    } else if (end.op() instanceof Op.If test) {
      boolean invert = target(block.successor(0)).equals(next);
      Condition condition = invert ? test.condition().negated() : test.condition();
      boolean references = end.input(0).kind() == Kind.REF;
      int base =
          isZero(end.input(1))
              ? (references ? Opcodes.IFNULL : Opcodes.IFEQ)
              : (references ? Opcodes.IF_ACMPEQ : Opcodes.IF_ICMPEQ);
      code.add(
          new JumpInsnNode(
              base + condition.offset(), label(target(block.successor(invert ? 1 : 0)))));
      onward = target(block.successor(invert ? 0 : 1));
    } else if (end.op() instanceof Op.Deoptimize) {
      throw new IllegalStateException("a deoptimisation has no slow path");
    }
    // An entry block without code needs no jump, but any other must not share its frame's offset.
    if (onward != null
        && (!onward.equals(next)
            || (writer(block).instructionCount() + code.size() == 0
                && !block.equals(graph.entry())))) {
      code.add(new JumpInsnNode(Opcodes.GOTO, label(onward)));
    }
    return code;
  }

  private AbstractInsnNode switchOn(Block block, Op.Switch choice) {
    TreeMap<Integer, LabelNode> cases = new TreeMap<>();
    choice.cases().forEach((key, edge) -> cases.put(key, label(target(block.successor(edge)))));
    LabelNode otherwise = label(target(block.successor(0)));
    long span = (long) cases.lastKey() - cases.firstKey() + 1;
    if (span > 2L * cases.size() + 2) {
      return new LookupSwitchInsnNode(
          otherwise,
          cases.keySet().stream().mapToInt(key -> key).toArray(),
          cases.values().toArray(LabelNode[]::new));
    }
    LabelNode[] table = new LabelNode[(int) span];
    Arrays.setAll(table, i -> cases.getOrDefault(cases.firstKey() + i, otherwise));
    return new TableSwitchInsnNode(cases.firstKey(), cases.lastKey(), otherwise, table);
  }

  private FrameNode frame(Block block) {
    // A shared landing serves many blocks, so it may assume no more than the code after it does.
    boolean shared = onlyCatches(block);
    NavigableMap<Integer, Object> locals = lockSlots(held(block).size());
    for (Node value : slots.atStart(shared ? target(block.successor(0)) : block)) {
      locals.put(slots.of(value), frameType(value));
    }
    if (shared) {
      locals.remove(slots.of(block.nodes().get(0)));
    }
    if (!graph.method().isStatic()) {
      locals.put(
          0,
          beforeSuper.contains(block) ? Opcodes.UNINITIALIZED_THIS : graph.method().owner().name());
    }
    return frame(locals, block.isLanding());
  }

  private NavigableMap<Integer, Object> lockSlots(int count) {
    TreeMap<Integer, Object> locals = new TreeMap<>();
    for (int depth = 0; depth < count; depth++) {
      locals.put(slots.ofLock(depth), Hierarchy.OBJECT);
    }
    return locals;
  }

  private static FrameNode frame(NavigableMap<Integer, Object> locals, boolean caught) {
    List<Object> types = new ArrayList<>();
    for (int slot = 0; !locals.isEmpty() && slot <= locals.lastKey(); slot++) {
      Object type = locals.getOrDefault(slot, Opcodes.TOP);
      types.add(type);
      slot += type.equals(Opcodes.LONG) || type.equals(Opcodes.DOUBLE) ? 1 : 0;
    }
    return new FrameNode(Opcodes.F_NEW, types.size(), types.toArray(), caught ? 1 : 0, THROWABLE);
  }

  private Object frameType(Node value) {
    return switch (value.kind()) {
      case INT -> Opcodes.INTEGER;
      case LONG -> Opcodes.LONG;
      case FLOAT -> Opcodes.FLOAT;
      case DOUBLE -> Opcodes.DOUBLE;
      case REF, VOID ->
          typing.typeOf(value).equals(Naming.NULL) ? Opcodes.NULL : typing.typeOf(value);
    };
  }

  /**
   * HotSpot compiles a method only if every instruction that could throw under a lock has a handler
   * that releases it, even one that the graph knows to be safe.
   */
  private void unlockOnAnyError(List<Block> layout) {
    Map<List<Node>, LabelNode> handlers = new LinkedHashMap<>();
    for (Block block : layout) {
      for (BlockWriter.Range range : writer(block).locked()) {
        out.tryCatchBlocks.add(
            new TryCatchBlockNode(
                range.start(),
                range.end(),
                handlers.computeIfAbsent(range.locks(), key -> new LabelNode()),
                null));
      }
    }
    handlers.forEach(
        (locks, label) -> {
          out.instructions.add(label);
          out.instructions.add(frame(lockSlots(locks.size()), true));
          for (int depth = locks.size() - 1; depth >= 0; depth--) {
            out.instructions.add(new VarInsnNode(Opcodes.ALOAD, slots.ofLock(depth)));
            out.instructions.add(new InsnNode(Opcodes.MONITOREXIT));
          }
          out.instructions.add(new InsnNode(Opcodes.ATHROW));
        });
  }
}
