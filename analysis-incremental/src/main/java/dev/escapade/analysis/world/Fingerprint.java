package dev.escapade.analysis.world;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Hashes a class in a normal form. The JVM hands agents reconstituted bytes, with another constant
 * pool, member order and set of attributes, so none of those may count.
 */
final class Fingerprint {
  private static final int JVM_FLAGS =
      0xFFFF & ~(Opcodes.ACC_SUPER | Opcodes.ACC_SYNTHETIC | Opcodes.ACC_STRICT);

  private long hash = 0xCBF29CE484222325L;

  private Fingerprint() {}

  static long of(ClassInfo type) {
    ClassNode node = new ClassNode();
    type.accept(node, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    long sum =
        new Fingerprint()
            .add(node.name)
            .add(node.superName)
            .add(node.interfaces)
            .add(node.access & Opcodes.ACC_INTERFACE)
            .hash;
    for (var field : node.fields) {
      sum += new Fingerprint().add(field.name).add(field.desc).add(field.access & JVM_FLAGS).hash;
    }
    for (MethodNode method : node.methods) {
      sum += new Fingerprint().method(method).hash;
    }
    return sum == 0 ? 1 : sum;
  }

  private Fingerprint method(MethodNode method) {
    int flags =
        method.name.equals("<clinit>") ? 0 : method.access & (JVM_FLAGS | Opcodes.ACC_SYNCHRONIZED);
    add(method.name).add(method.desc).add(flags);
    Map<LabelNode, Integer> at = new HashMap<>();
    int index = 0;
    for (AbstractInsnNode insn : method.instructions) {
      if (insn instanceof LabelNode label) {
        at.put(label, index);
      } else if (insn.getOpcode() >= 0) {
        index++;
      }
    }
    for (AbstractInsnNode insn : method.instructions) {
      if (insn.getOpcode() >= 0) {
        instruction(insn, at);
      }
    }
    for (TryCatchBlockNode range : method.tryCatchBlocks) {
      add(at.get(range.start)).add(at.get(range.end)).add(at.get(range.handler)).add(range.type);
    }
    return this;
  }

  private void instruction(AbstractInsnNode insn, Map<LabelNode, Integer> at) {
    add(insn.getOpcode());
    if (insn instanceof VarInsnNode i) {
      add(i.var);
    } else if (insn instanceof IntInsnNode i) {
      add(i.operand);
    } else if (insn instanceof IincInsnNode i) {
      add(i.var).add(i.incr);
    } else if (insn instanceof LdcInsnNode i) {
      add(i.cst.getClass().getSimpleName()).add(i.cst);
    } else if (insn instanceof TypeInsnNode i) {
      add(i.desc);
    } else if (insn instanceof FieldInsnNode i) {
      add(i.owner).add(i.name).add(i.desc);
    } else if (insn instanceof MethodInsnNode i) {
      add(i.owner).add(i.name).add(i.desc);
    } else if (insn instanceof InvokeDynamicInsnNode i) {
      add(i.name).add(i.desc).add(i.bsm).add(Arrays.toString(i.bsmArgs));
    } else if (insn instanceof MultiANewArrayInsnNode i) {
      add(i.desc).add(i.dims);
    } else if (insn instanceof JumpInsnNode i) {
      add(at.get(i.label));
    } else if (insn instanceof TableSwitchInsnNode i) {
      add(i.min).add(at.get(i.dflt));
      i.labels.forEach(label -> add(at.get(label)));
    } else if (insn instanceof LookupSwitchInsnNode i) {
      add(i.keys).add(at.get(i.dflt));
      i.labels.forEach(label -> add(at.get(label)));
    }
  }

  private Fingerprint add(@Nullable Object part) {
    String text = String.valueOf(part);
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
    }
    hash = (hash ^ (hash >>> 29) ^ text.length()) * 0x9E3779B97F4A7C15L;
    return this;
  }
}
