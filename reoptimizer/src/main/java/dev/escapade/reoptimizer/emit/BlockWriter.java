package dev.escapade.reoptimizer.emit;

import dev.escapade.analysis.ir.Block;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.ir.Position;
import dev.escapade.analysis.ir.TypeRef;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Writes one block, up to but without the instruction that leaves it. */
final class BlockWriter {
  private final InsnList code = new InsnList();
  private final List<Range> covered = new ArrayList<>();
  private final List<Range> locked = new ArrayList<>();
  private final Emitter method;
  private final Block block;
  private final List<Node> held;
  private final int instructions;
  private LabelNode heldSince = new LabelNode();
  private int line = -1;

  /** Instructions that run under these locks. */
  record Range(LabelNode start, LabelNode end, List<Node> locks) {}

  BlockWriter(Emitter method, Block block, List<Node> held) {
    this.method = method;
    this.block = block;
    this.held = new ArrayList<>(held);
    code.add(heldSince);
    for (Node statement : method.trees().statements(block)) {
      statement(statement);
    }
    if (block.terminator().op() instanceof Op.Goto) {
      moves(block.successor(0));
    }
    closeLockRange();
    instructions =
        (int) Arrays.stream(code.toArray()).filter(insn -> insn.getOpcode() >= 0).count();
  }

  InsnList code() {
    return code;
  }

  /** The instructions whose exceptions go to the block's landing. */
  List<Range> covered() {
    return covered;
  }

  /** The instructions that run while a lock is held. */
  List<Range> locked() {
    return locked;
  }

  /** The enter nodes of the locks held at the end. */
  List<Node> held() {
    return held;
  }

  int instructionCount() {
    return instructions;
  }

  private void statement(Node node) {
    Op op = node.op();
    if (op instanceof Op.Param
        || op instanceof Op.Goto
        || op instanceof Op.Try
        || increments(node)) {
      return;
    }
    if (op instanceof Op.If) {
      operand(node.input(0), null);
      if (!Emitter.isZero(node.input(1))) {
        operand(node.input(1), null);
      }
    } else if (op instanceof Op.MonitorEnter) {
      operand(node.input(0), null);
      line(node.position());
      code.add(new InsnNode(Opcodes.DUP));
      code.add(new VarInsnNode(Opcodes.ASTORE, method.slots().ofLock(held.size())));
      code.add(new InsnNode(Opcodes.MONITORENTER));
      closeLockRange();
      held.add(node);
    } else if (op instanceof Op.MonitorExit) {
      code.add(new VarInsnNode(Opcodes.ALOAD, method.slots().ofLock(held.size() - 1)));
      code.add(new InsnNode(Opcodes.MONITOREXIT));
      closeLockRange();
      held.remove(held.size() - 1);
    } else {
      tree(node);
      if (method.trees().needsSlot(node)) {
        store(node);
      } else if (node.kind() != Kind.VOID) {
        code.add(new InsnNode(node.kind().size() == 2 ? Opcodes.POP2 : Opcodes.POP));
      }
    }
  }

  private boolean increments(Node node) {
    if (!(node.op() instanceof Op.Arith arith)
        || arith.opcode() != Opcodes.IADD
        || method.slots().of(node) < 0) {
      return false;
    }
    Integer step = node.input(1).intValue();
    if (step == null
        || step != step.shortValue()
        || method.slots().of(node) != method.slots().of(node.input(0))) {
      return false;
    }
    code.add(new IincInsnNode(method.slots().of(node), step));
    return true;
  }

  private void tree(Node node) {
    Form form = method.typing().formOf(node);
    if (!form.before().isEmpty()) {
      line(method.trees().start(node));
      write(node, form.before());
    }
    for (int i = 0; i < node.inputs().size(); i++) {
      operand(node.input(i), i < form.operands().size() ? form.operands().get(i) : null);
    }
    if (!(node.op() instanceof Op.Catch)
        && (node.mayThrow()
            || !(node.op() instanceof Op.Arith)
            || node.position().caller() == null)) {
      line(node.position());
    }
    List<AbstractInsnNode> own = new ArrayList<>(form.code());
    if (form.link() != null) {
      own.add(0, method.tables().call(form.link(), node));
    }
    write(node, own);
  }

  private void write(Node node, List<AbstractInsnNode> instructions) {
    Range range =
        block.landingOf(node) == null
            ? null
            : new Range(new LabelNode(), new LabelNode(), List.of());
    if (range != null) {
      covered.add(range);
      code.add(range.start);
    }
    instructions.forEach(code::add);
    if (range != null) {
      code.add(range.end);
    }
  }

  private void operand(Node value, @Nullable TypeRef want) {
    if (value.op() instanceof Op.Const constant) {
      code.add(constant(constant.value()));
    } else if (method.trees().isStacked(value)) {
      tree(value);
    } else {
      code.add(
          new VarInsnNode(value.kind().type().getOpcode(Opcodes.ILOAD), method.slots().of(value)));
    }
    if (want != null
        && method.naming().fit(method.typing().typeOf(value), want) == Naming.Fit.CAST) {
      code.add(new TypeInsnNode(Opcodes.CHECKCAST, want.name()));
    }
  }

  private void store(Node value) {
    code.add(
        new VarInsnNode(value.kind().type().getOpcode(Opcodes.ISTORE), method.slots().of(value)));
  }

  /** Sets the successor's phis all at once, by way of the operand stack. */
  private void moves(Block successor) {
    int edge = successor.predecessors().indexOf(block);
    Deque<Node> pushed = new ArrayDeque<>();
    for (Node phi : successor.phis()) {
      if (method.trees().needsSlot(phi)
          && method.slots().of(phi) != method.slots().of(phi.input(edge))) {
        operand(phi.input(edge), null);
        pushed.push(phi);
      }
    }
    pushed.forEach(this::store);
  }

  private void line(Position position) {
    int number = method.tables().line(position);
    if (number != line) {
      line = number;
      AbstractInsnNode last = code.getLast();
      if (last instanceof LineNumberNode unused) {
        unused.line = number;
        return;
      }
      LabelNode label = new LabelNode();
      code.add(label);
      code.add(new LineNumberNode(number, label));
    }
  }

  private void closeLockRange() {
    boolean empty = true;
    for (AbstractInsnNode at = heldSince; at != null && empty; at = at.getNext()) {
      empty = at.getOpcode() < 0;
    }
    LabelNode now = new LabelNode();
    code.add(now);
    if (!held.isEmpty() && !empty) {
      locked.add(new Range(heldSince, now, List.copyOf(held)));
    }
    heldSince = now;
  }

  private static AbstractInsnNode constant(@Nullable Object value) {
    if (value == null) {
      return new InsnNode(Opcodes.ACONST_NULL);
    } else if (value instanceof Integer number && number == number.shortValue()) {
      return number >= -1 && number <= 5
          ? new InsnNode(Opcodes.ICONST_0 + number)
          : new IntInsnNode(number == number.byteValue() ? Opcodes.BIPUSH : Opcodes.SIPUSH, number);
    }
    int small = List.<Object>of(0L, 1L, 0f, 1f, 2f, 0d, 1d).indexOf(value);
    return small >= 0 ? new InsnNode(Opcodes.LCONST_0 + small) : new LdcInsnNode(value);
  }
}
