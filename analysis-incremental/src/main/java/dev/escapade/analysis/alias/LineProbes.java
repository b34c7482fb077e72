package dev.escapade.analysis.alias;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.ir.Declared;
import dev.escapade.analysis.ir.Kind;
import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.MethodInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * SSA has no variables, so to see them a call is put where each line begins, with the references in
 * scope as its arguments. Without a table of local variables, they are named by their slots.
 */
final class LineProbes {
  /** The class that probes call. It does not exist. */
  static final String OWNER = "dev/escapade/analysis/alias/Probe";

  /** A variable that holds a reference. */
  record Local(String name, Type type, int slot) {}

  /** One beginning of a line; a loop's head and a {@code finally} block have several. */
  record Probe(int line, List<Local> locals) {}

  final MethodNode code;
  final List<Probe> probes = new ArrayList<>();

  LineProbes(MethodInfo method) {
    code = method.code();
    Map<AbstractInsnNode, Probe> places = new LinkedHashMap<>();
    for (AbstractInsnNode insn : code.instructions) {
      if (insn instanceof LineNumberNode number) {
        places.put(insn, new Probe(number.line, localsAt(method, insn)));
      }
    }
    if (places.isEmpty()) {
      throw new Refusal("its class has no line numbers");
    }
    places.forEach(
        (place, probe) -> {
          InsnList call = new InsnList();
          probe.locals.forEach(local -> call.add(new VarInsnNode(Opcodes.ALOAD, local.slot)));
          call.add(
              new MethodInsnNode(
                  Opcodes.INVOKESTATIC,
                  OWNER,
                  String.valueOf(probes.size()),
                  "(" + "Ljava/lang/Object;".repeat(probe.locals.size()) + ")V"));
          code.instructions.insert(place, call);
          probes.add(probe);
        });
  }

  static boolean isProbe(Node node) {
    return node.op() instanceof Op.Invoke invoke && invoke.member().owner().equals(OWNER);
  }

  Probe at(Node call) {
    return probes.get(Integer.parseInt(Objects.requireNonNull(Declared.member(call)).name()));
  }

  private List<Local> localsAt(MethodInfo method, AbstractInsnNode place) {
    InsnList all = code.instructions;
    int index = all.indexOf(place);
    if (code.localVariables != null && !code.localVariables.isEmpty()) {
      return code.localVariables.stream()
          .filter(
              local ->
                  Kind.of(local.desc) == Kind.REF
                      && all.indexOf(local.start) <= index
                      && index < all.indexOf(local.end))
          .map(local -> new Local(local.name, Type.getType(local.desc), local.index))
          .toList();
    }
    Map<Integer, Local> slots = new TreeMap<>();
    int slot = 0;
    if (!method.isStatic()) {
      slots.put(0, new Local("this", Type.getObjectType(method.owner().name()), slot++));
    }
    for (Type type : Type.getArgumentTypes(method.descriptor())) {
      if (Kind.of(type) == Kind.REF) {
        slots.put(slot, new Local("local" + slot, type, slot));
      }
      slot += type.getSize();
    }
    for (AbstractInsnNode insn : all) {
      if (insn instanceof VarInsnNode store && store.getOpcode() == Opcodes.ASTORE) {
        slots.put(store.var, new Local("local" + store.var, Kind.REF.type(), store.var));
      }
    }
    return List.copyOf(slots.values());
  }
}
