package dev.escapade.analysis.ir;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Reads bytecode into a graph. Locals and the stack slots that cross blocks become {@link
 * Variable}s, so the order of blocks, and with it irreducibility, does not matter.
 */
public final class SsaBuilder {
  private final MethodNode code;
  private final Graph graph;
  private final AbstractInsnNode[] instructions;
  private final Position[] positions;
  private final Set<LabelNode> targets = new HashSet<>();
  private final Map<LabelNode, Start> starts = new HashMap<>();
  private final Deque<Start> unread = new ArrayDeque<>();
  private final Locals locals;
  private final Map<List<TryCatchBlockNode>, Block> dispatchers = new HashMap<>();
  private final Variable exception = new Variable(Kind.REF);
  private final Operands stack = new Operands();
  private @Nullable Node methodLock;
  private Block block;
  private Position at;
  private int index;

  private record Start(Block block, int index, List<Kind> stack) {}

  /** Stands for the result of {@code new} until its constructor is found. */
  private record Uninitialized() implements Op.Extension {
    @Override
    public boolean isPure() {
      return true;
    }
  }

  private SsaBuilder(MethodInfo method, MethodNode code) {
    this.code = code;
    this.instructions = code.instructions.toArray();
    this.positions = positions(method, instructions);
    this.at = firstWithLine(positions);
    this.graph =
        new Graph(
            at, Instruction.argumentKinds(code.desc, (code.access & Opcodes.ACC_STATIC) == 0));
    this.block = graph.entry();
    this.locals = new Locals(graph, instructions);
  }

  /**
   * The method as the JVM runs it: if it is synchronized, that lock is not in the graph.
   *
   * @throws Refusal if the method has no code, or code that the graph cannot express
   */
  public static Graph build(MethodInfo method) {
    return build(method, method.code(), false);
  }

  /** The method as it is inlined: a synchronized one locks and unlocks by itself. */
  public static Graph buildWithLock(MethodInfo method) {
    return build(method, method.code(), method.is(Opcodes.ACC_SYNCHRONIZED));
  }

  /** Generated code, whose names resolve as they would in {@code host}. */
  public static Graph buildGenerated(MethodInfo host, MethodNode code) {
    return build(host, code, false);
  }

  private static Graph build(MethodInfo method, MethodNode code, boolean lock) {
    if (code.instructions.size() == 0) {
      throw new Refusal("the method has no code");
    }
    try {
      return new SsaBuilder(method, code).run(lock);
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      throw new Refusal("malformed code (" + e + ")");
    }
  }

  private static Position[] positions(MethodInfo method, AbstractInsnNode[] instructions) {
    Position[] positions = new Position[instructions.length];
    int line = -1;
    int ordinal = 0;
    for (int i = 0; i < instructions.length; i++) {
      if (instructions[i] instanceof LineNumberNode number) {
        line = number.line;
      }
      Position last = i == 0 ? null : positions[i - 1];
      positions[i] =
          last != null && last.index() == ordinal && last.line() == line
              ? last
              : new Position(method, ordinal, line, null);
      ordinal += instructions[i].getOpcode() >= 0 ? 1 : 0;
    }
    return positions;
  }

  private static Position firstWithLine(Position[] positions) {
    for (Position position : positions) {
      if (position.line() >= 0) {
        return position;
      }
    }
    return positions[0];
  }

  private Graph run(boolean lock) {
    findTargets();
    if (lock) {
      MethodInfo method = graph.method();
      methodLock =
          method.isStatic()
              ? add(new Op.ClassConstant(TypeRef.of(method.owner())), Kind.REF, List.of())
              : graph.parameters().get(0);
      add(new Op.MonitorEnter(0), Kind.VOID, List.of(methodLock));
    }
    readFrom(0);
    while (!unread.isEmpty()) {
      Start start = unread.remove();
      block = start.block;
      locals.atJumpTarget();
      stack.values().clear();
      for (Kind kind : start.stack) {
        stack.push(Variables.read(graph, block, locals.operand(stack.values().size(), kind)));
      }
      readFrom(start.index + 1);
    }
    Variables.resolve(graph);
    fuseConstructors();
    graph.mergeBlocks();
    Locks.number(graph);
    return graph;
  }

  private void findTargets() {
    for (AbstractInsnNode insn : instructions) {
      if (insn.getOpcode() == Opcodes.JSR || insn.getOpcode() == Opcodes.RET) {
        throw new Refusal("the method uses jsr or ret");
      } else if (insn instanceof JumpInsnNode jump) {
        targets.add(jump.label);
      } else if (insn instanceof TableSwitchInsnNode table) {
        targets.add(table.dflt);
        targets.addAll(table.labels);
      } else if (insn instanceof LookupSwitchInsnNode lookup) {
        targets.add(lookup.dflt);
        targets.addAll(lookup.labels);
      }
    }
    code.tryCatchBlocks.forEach(range -> targets.add(range.handler));
  }

  private void readFrom(int first) {
    for (index = first; ; index++) {
      AbstractInsnNode insn = instructions[index];
      at = positions[index];
      if (insn instanceof LabelNode label && targets.contains(label)) {
        leave(block, label, stack.values());
        return;
      }
      if (insn.getOpcode() >= 0 && !read(insn)) {
        return;
      }
    }
  }

  private void leave(Block from, LabelNode label, List<Node> values) {
    List<Kind> kinds = values.isEmpty() ? List.of() : values.stream().map(Node::kind).toList();
    Start start = starts.get(label);
    if (start == null) {
      start = new Start(graph.newBlock(), code.instructions.indexOf(label), kinds);
      starts.put(label, start);
      unread.add(start);
    } else if (!start.stack.equals(kinds)) {
      throw new Refusal("malformed code: operand stacks differ at a merge");
    }
    for (int i = 0; i < values.size(); i++) {
      Variables.write(graph, from, locals.operand(i, kinds.get(i)), values.get(i));
    }
    graph.jump(from, start.block, at);
  }

  /** Reads one instruction, and says whether control goes on to the next. */
  private boolean read(AbstractInsnNode insn) {
    int opcode = insn.getOpcode();
    if (insn instanceof JumpInsnNode jump) {
      return readJump(jump);
    } else if (insn instanceof TableSwitchInsnNode table) {
      readSwitch(
          java.util.stream.IntStream.rangeClosed(table.min, table.max).boxed().toList(),
          table.labels,
          table.dflt);
      return false;
    } else if (insn instanceof LookupSwitchInsnNode lookup) {
      readSwitch(lookup.keys, lookup.labels, lookup.dflt);
      return false;
    } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
      List<Node> result =
          stack.pop(
              opcode == Opcodes.RETURN
                  ? List.of()
                  : List.of(Instruction.kindAt(opcode - Opcodes.IRETURN)));
      unlockMethod(block);
      graph.end(block, new Op.Return(), at, result, List.of());
      return false;
    } else if (opcode == Opcodes.ATHROW) {
      readThrow(stack.pop(Kind.REF));
      return false;
    }
    readStraight(insn, opcode);
    return true;
  }

  private void readStraight(AbstractInsnNode insn, int opcode) {
    if (insn instanceof VarInsnNode access) {
      if (opcode >= Opcodes.ISTORE) {
        Kind kind = Instruction.kindAt(opcode - Opcodes.ISTORE);
        locals.store(block, access.var, stack.pop(kind));
      } else {
        stack.push(locals.load(block, access.var, Instruction.kindAt(opcode - Opcodes.ILOAD)));
      }
    } else if (insn instanceof IincInsnNode increment) {
      List<Node> operands =
          List.of(locals.load(block, increment.var, Kind.INT), graph.constant(increment.incr));
      locals.store(block, increment.var, add(new Op.Arith(Opcodes.IADD), Kind.INT, operands));
    } else if (opcode >= Opcodes.ACONST_NULL && opcode <= Opcodes.SIPUSH) {
      stack.push(graph.constant(smallConstant(insn)));
    } else if (insn instanceof LdcInsnNode ldc
        && (ldc.cst instanceof Number || ldc.cst instanceof String)) {
      stack.push(graph.constant(ldc.cst));
    } else if (opcode >= Opcodes.POP && opcode <= Opcodes.SWAP) {
      stack.shuffle(opcode);
    } else if (opcode == Opcodes.NEW) {
      add(
          new Op.Initialize(TypeRef.of(at.context(), ((TypeInsnNode) insn).desc)),
          Kind.VOID,
          List.of());
      stack.push(add(new Uninitialized(), Kind.REF, List.of()));
    } else if (opcode == Opcodes.CHECKCAST) {
      Node value = stack.pop(Kind.REF);
      add(
          new Op.CheckCast(TypeRef.of(at.context(), ((TypeInsnNode) insn).desc)),
          Kind.VOID,
          List.of(value));
      stack.push(value);
    } else if (opcode == Opcodes.MONITORENTER) {
      List<Node> lock = List.of(stack.pop(Kind.REF));
      add(new Op.NullCheck(), Kind.VOID, lock);
      add(new Op.MonitorEnter(0), Kind.VOID, lock);
    } else if (opcode == Opcodes.MONITOREXIT) {
      add(new Op.MonitorExit(0), Kind.VOID, List.of(stack.pop(Kind.REF)));
    } else if (opcode != Opcodes.NOP) {
      Instruction instruction = Instruction.of(insn, at);
      List<Node> operands = stack.pop(instruction.operands());
      boolean constructor = insn instanceof MethodInsnNode call && call.name.equals("<init>");
      if (constructor) {
        add(instruction.op(), Kind.REF, operands);
      } else {
        stack.push(add(instruction.op(), instruction.result(), operands));
      }
    }
  }

  private static @Nullable Object smallConstant(AbstractInsnNode insn) {
    int opcode = insn.getOpcode();
    if (insn instanceof IntInsnNode push) {
      return push.operand;
    } else if (opcode == Opcodes.ACONST_NULL) {
      return null;
    } else if (opcode <= Opcodes.ICONST_5) {
      return opcode - Opcodes.ICONST_0;
    } else if (opcode <= Opcodes.LCONST_1) {
      return (long) opcode - Opcodes.LCONST_0;
    } else if (opcode <= Opcodes.FCONST_2) {
      return (float) (opcode - Opcodes.FCONST_0);
    }
    return (double) (opcode - Opcodes.DCONST_0);
  }

  private boolean readJump(JumpInsnNode jump) {
    int opcode = jump.getOpcode();
    if (opcode == Opcodes.GOTO) {
      leave(block, jump.label, stack.values());
      return false;
    }
    boolean nullTest = opcode == Opcodes.IFNULL || opcode == Opcodes.IFNONNULL;
    Kind kind = opcode >= Opcodes.IF_ACMPEQ ? Kind.REF : Kind.INT;
    Node right = nullTest || opcode <= Opcodes.IFLE ? graph.zero(kind) : stack.pop(kind);
    Condition condition =
        Condition.at(nullTest ? opcode - Opcodes.IFNULL : (opcode - Opcodes.IFEQ) % 6);
    // Negated, so that the first successor is the one that came next in the source.
    List<Block> arms = graph.branch(block, condition.negated(), stack.pop(kind), right, at);
    leave(arms.get(1), jump.label, stack.values());
    block = arms.get(0);
    return true;
  }

  private void readSwitch(List<Integer> keys, List<LabelNode> labels, LabelNode otherwise) {
    Node key = stack.pop(Kind.INT);
    Map<LabelNode, Integer> edges = new LinkedHashMap<>(Map.of(otherwise, 0));
    Map<Integer, Integer> cases = new TreeMap<>();
    for (int i = 0; i < keys.size(); i++) {
      if (!labels.get(i).equals(otherwise)) {
        edges.putIfAbsent(labels.get(i), edges.size());
        cases.put(keys.get(i), edges.get(labels.get(i)));
      }
    }
    if (cases.isEmpty()) {
      leave(block, otherwise, stack.values());
      return;
    }
    List<Block> arms = new ArrayList<>();
    for (LabelNode label : edges.keySet()) {
      Block arm = graph.newBlock();
      arms.add(arm);
      leave(arm, label, stack.values());
    }
    graph.end(block, new Op.Switch(cases), at, List.of(key), arms);
  }

  private void readThrow(Node thrown) {
    Block dispatcher = dispatcher();
    if (dispatcher == null) {
      graph.end(block, new Op.Throw(), at, List.of(thrown), List.of());
    } else {
      add(new Op.NullCheck(), Kind.VOID, List.of(thrown));
      Variables.write(graph, block, exception, thrown);
      graph.jump(block, dispatcher, at);
    }
  }

  private Node add(Op op, Kind kind, List<Node> operands) {
    Node node = graph.append(block, op, kind, at, operands);
    Block dispatcher = node.mayThrow() && (methodLock != null || index > 0) ? dispatcher() : null;
    if (dispatcher != null) {
      Block normal = graph.newBlock();
      Block landing = graph.newBlock();
      graph.end(block, new Op.Try(), at, List.of(), List.of(normal, landing));
      Variables.write(
          graph,
          landing,
          exception,
          graph.append(landing, new Op.Catch(), Kind.REF, at, List.of()));
      graph.jump(landing, dispatcher, at);
      block = normal;
    }
    return node;
  }

  /** The block that picks a handler for the current instruction, or null if none covers it. */
  private @Nullable Block dispatcher() {
    if (methodLock == null && code.tryCatchBlocks.isEmpty()) {
      return null;
    }
    List<TryCatchBlockNode> ranges = new ArrayList<>();
    for (TryCatchBlockNode range : code.tryCatchBlocks) {
      if (code.instructions.indexOf(range.start) <= index
          && index < code.instructions.indexOf(range.end)) {
        ranges.add(range);
      }
    }
    return ranges.isEmpty() && methodLock == null
        ? null
        : dispatchers.computeIfAbsent(ranges, this::dispatch);
  }

  private Block dispatch(List<TryCatchBlockNode> ranges) {
    Block first = graph.newBlock();
    Block next = first;
    List<Node> thrown = List.of(Variables.read(graph, first, exception));
    for (TryCatchBlockNode range : ranges) {
      if (range.type == null || range.type.equals("java/lang/Throwable")) {
        leave(next, range.handler, thrown);
        return first;
      }
      Node matches =
          graph.append(
              next, new Op.InstanceOf(TypeRef.of(at.context(), range.type)), Kind.INT, at, thrown);
      matches.markSafe();
      List<Block> arms = graph.branch(next, Condition.NE, matches, graph.constant(0), at);
      leave(arms.get(0), range.handler, thrown);
      next = arms.get(1);
    }
    unlockMethod(next);
    graph.end(next, new Op.Throw(), at, thrown, List.of());
    return first;
  }

  private void unlockMethod(Block in) {
    if (methodLock != null) {
      graph.append(in, new Op.MonitorExit(0), Kind.VOID, at, List.of(methodLock));
    }
  }

  /** Turns each {@code new} and the call of its constructor into one node. */
  private void fuseConstructors() {
    Map<Node, Node> calls = new HashMap<>();
    List<Node> nodes = graph.nodes();
    for (Node node : nodes) {
      if (node.op() instanceof Op.Invoke invoke && invoke.member().name().equals("<init>")) {
        Node receiver = node.input(0);
        if (receiver.op() instanceof Uninitialized && calls.put(receiver, node) == null) {
          node.setOp(new Op.Construct(invoke.member()));
          node.inputs().remove(0);
        } else if (graph.method().isConstructor()
            && receiver.equals(graph.parameters().get(0))
            && node.block().landingOf(node) == null) {
          graph.insertBefore(node, invoke, Kind.VOID, node.inputs());
          node.remove();
        } else {
          throw new Refusal("an object has several or unusual constructor calls");
        }
      }
    }
    for (Node node : nodes) {
      if (node.op() instanceof Uninitialized) {
        node.replaceWith(calls.getOrDefault(node, graph.constant(null)));
      }
    }
  }
}
