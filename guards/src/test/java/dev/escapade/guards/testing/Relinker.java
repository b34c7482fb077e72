package dev.escapade.guards.testing;

import dev.escapade.analysis.world.ClassKey;
import dev.escapade.guards.Guards;
import dev.escapade.reoptimizer.Link;
import dev.escapade.reoptimizer.Rewrite;
import dev.escapade.reoptimizer.SourceFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A stand-in for the optimiser that changes how code runs and not what it does. It turns every
 * instruction that can be a link into one, and inlines calls of static {@code ()V} methods whose
 * name starts with {@code inlined}, under synthetic lines.
 */
public final class Relinker {
  private static final int FIRST_LINE = 20_000;

  private final World world;
  private final ClassNode type;
  private final long token = new java.security.SecureRandom().nextLong();
  private final List<Link> links = new ArrayList<>();
  private final Map<Integer, List<SourceFrame>> lines = new HashMap<>();
  private int nextLine;

  private Relinker(World world, byte[] bytes) {
    this.world = world;
    type = parse(bytes);
  }

  /** Rewrites a class, registers the rewrite and returns the new class file. */
  public static byte[] rewrite(Guards guards, World world, byte[] bytes) {
    Relinker relinker = new Relinker(world, bytes);
    ClassNode type = relinker.type;
    relinker.nextLine = Math.max(FIRST_LINE, guards.nextLine(world, type.name));
    for (MethodNode method : type.methods) {
      relinker.rewrite(type, method, List.of());
    }
    guards.register(
        new Rewrite(
            world.key(type.name),
            new MethodNode(),
            relinker.token,
            relinker.links,
            relinker.lines,
            relinker.nextLine),
        world);
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static ClassNode parse(byte[] bytes) {
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    return node;
  }

  private void rewrite(ClassNode owner, MethodNode method, List<SourceFrame> callers) {
    List<SourceFrame> here = callers;
    int line = 0;
    int open = 0;
    for (AbstractInsnNode insn : method.instructions.toArray()) {
      if (insn instanceof LineNumberNode number) {
        here = new ArrayList<>(callers);
        here.add(
            0,
            new SourceFrame(
                world.key(owner.name), method.name, method.desc, owner.sourceFile, number.line));
        if (!callers.isEmpty()) {
          number.line = nextLine++;
          lines.put(number.line, here);
        }
        line = number.line;
      } else if (insn instanceof MethodInsnNode call && call.name.startsWith("inlined")) {
        inline(method, call, here, line);
      } else if (insn instanceof TypeInsnNode allocation && insn.getOpcode() == Opcodes.NEW) {
        open++;
        method.instructions.remove(insn.getNext());
        replace(method, insn, new Link.Initialize(world.key(allocation.desc)), "()V");
      } else if (insn instanceof MethodInsnNode call && call.name.equals("<init>")) {
        if (open > 0) {
          open--;
          replace(
              method,
              insn,
              new Link.Construct(world.key(owner.name), call.owner, call.desc),
              call.desc.replace(")V", ")L" + call.owner + ";"));
        }
      } else {
        relink(world.key(owner.name), method, insn);
      }
    }
  }

  private void inline(MethodNode method, MethodInsnNode call, List<SourceFrame> callers, int line) {
    ClassNode owner = parse(World.read(call.owner));
    MethodNode callee =
        owner.methods.stream().filter(m -> m.name.equals(call.name)).findFirst().orElseThrow();
    for (AbstractInsnNode insn : callee.instructions.toArray()) {
      if (insn.getOpcode() == Opcodes.RETURN) {
        callee.instructions.set(insn, new InsnNode(Opcodes.NOP));
      }
    }
    rewrite(owner, callee, callers);
    LabelNode after = new LabelNode();
    callee.instructions.add(after);
    callee.instructions.add(new LineNumberNode(line, after));
    callee.instructions.add(new InsnNode(Opcodes.NOP));
    method.instructions.insert(call, callee.instructions);
    replace(method, call, new Link.Initialize(world.key(owner.name)), "()V");
  }

  private void relink(ClassKey context, MethodNode method, AbstractInsnNode insn) {
    int opcode = insn.getOpcode();
    if (insn instanceof FieldInsnNode field) {
      String receiver = opcode >= Opcodes.GETFIELD ? "Ljava/lang/Object;" : "";
      boolean writes = opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC;
      replace(
          method,
          insn,
          new Link.Field(context, opcode, field.owner, field.name, field.desc),
          "(" + receiver + (writes ? field.desc + ")V" : ")" + field.desc));
    } else if (insn instanceof MethodInsnNode call && !isCallerSensitive(call)) {
      replace(
          method,
          insn,
          new Link.Invoke(context, opcode, call.owner, call.name, call.desc),
          opcode == Opcodes.INVOKESTATIC
              ? call.desc
              : call.desc.replace("(", "(Ljava/lang/Object;"));
    } else if (insn instanceof TypeInsnNode test) {
      String descriptor =
          (opcode == Opcodes.ANEWARRAY ? "[" : "") + Type.getObjectType(test.desc).getDescriptor();
      replace(
          method,
          insn,
          new Link.TypeOperation(context, opcode, descriptor),
          (opcode == Opcodes.ANEWARRAY ? "(I)" : "(Ljava/lang/Object;)")
              + (opcode == Opcodes.INSTANCEOF ? "I" : descriptor));
    } else if (insn instanceof MultiANewArrayInsnNode array) {
      replace(
          method,
          insn,
          new Link.TypeOperation(context, opcode, array.desc),
          "(" + "I".repeat(array.dims) + ")" + array.desc);
    } else if (insn instanceof LdcInsnNode constant && constant.cst instanceof Type value) {
      replace(
          method,
          insn,
          new Link.TypeOperation(context, opcode, value.getDescriptor()),
          "()Ljava/lang/Class;");
    } else if (insn instanceof InvokeDynamicInsnNode site) {
      replace(
          method,
          insn,
          new Link.Dynamic(
              context,
              token + "@" + links.size(),
              site.name,
              site.desc,
              site.bsm,
              List.of(site.bsmArgs)),
          site.desc);
    }
  }

  private static boolean isCallerSensitive(MethodInsnNode call) {
    return call.name.equals("lookup") || call.name.equals("getCallerClass");
  }

  private void replace(MethodNode method, AbstractInsnNode insn, Link link, String descriptor) {
    Type result = Type.getReturnType(descriptor);
    // Links take Object, so a class that this code cannot name needs no cast.
    if (result.getSort() >= Type.ARRAY
        && (insn.getNext().getOpcode() == Opcodes.ARETURN
            || !descriptor.matches(".*\\).*(Missing|Secret).*"))) {
      method.instructions.insert(
          insn, new TypeInsnNode(Opcodes.CHECKCAST, result.getInternalName()));
    }
    String erased =
        descriptor
            .replaceAll("\\[*L[^;]*;|\\[+.", "L")
            .replaceAll("[ZBCS]", "I")
            .replace("L", "Ljava/lang/Object;");
    method.instructions.set(
        insn, new InvokeDynamicInsnNode("link", erased, Link.BOOTSTRAP, token, links.size()));
    links.add(link);
  }
}
