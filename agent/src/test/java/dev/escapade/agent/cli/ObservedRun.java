package dev.escapade.agent.cli;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Runs a program, and records which thread makes, calls and touches each of its objects. */
public final class ObservedRun {
  private static final Map<Object, Life> LIVES = new IdentityHashMap<>();
  private static final List<Life> MADE = new ArrayList<>();

  /** One object. A thread is known by the outermost of the program's methods that it is in. */
  static final class Life {
    String site;
    String maker;
    final Set<Thread> threads = new HashSet<>();
    final Map<String, Integer> calls = new HashMap<>();
  }

  private ObservedRun() {}

  /** The objects that the program's own code made, in order. */
  static List<Life> of(Map<String, byte[]> files, Class<?> main) throws Exception {
    LIVES.clear();
    MADE.clear();
    ClassLoader loader =
        new ClassLoader(ObservedRun.class.getClassLoader()) {
          @Override
          protected synchronized Class<?> loadClass(String name, boolean resolve)
              throws ClassNotFoundException {
            byte[] file = files.get(name.replace('.', '/') + ".class");
            if (file == null || findLoadedClass(name) != null) {
              return super.loadClass(name, resolve);
            }
            byte[] probed = addProbes(file);
            return defineClass(name, probed, 0, probed.length);
          }
        };
    loader.loadClass(main.getName()).getMethod("main", String[].class).invoke(null, (Object) null);
    return List.copyOf(MADE);
  }

  public static synchronized void touched(Object object) {
    LIVES.computeIfAbsent(object, key -> new Life()).threads.add(Thread.currentThread());
  }

  public static synchronized void called(Object object) {
    touched(object);
    LIVES.get(object).calls.merge(entry(), 1, Integer::sum);
  }

  public static synchronized void made(Object object, String site) {
    touched(object);
    Life life = LIVES.get(object);
    life.site = site;
    life.maker = entry();
    MADE.add(life);
  }

  private static String entry() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .filter(frame -> frame.getClassName().startsWith("programs."))
                    .reduce((inner, outer) -> outer))
        .map(frame -> frame.getClassName() + "#" + frame.getMethodName())
        .orElseThrow();
  }

  private static byte[] addProbes(byte[] file) {
    ClassNode type = new ClassNode();
    new ClassReader(file).accept(type, 0);
    type.methods.forEach(method -> addProbes(type, method));
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static void addProbes(ClassNode type, MethodNode method) {
    boolean constructor = method.name.equals("<init>");
    int index = 0;
    int unbuilt = 0;
    for (AbstractInsnNode insn : method.instructions.toArray()) {
      int opcode = insn.getOpcode();
      boolean builds = insn instanceof MethodInsnNode call && call.name.equals("<init>");
      unbuilt += opcode == Opcodes.NEW ? 1 : 0;
      if ((builds && unbuilt > 0)
          || opcode == Opcodes.NEWARRAY
          || opcode == Opcodes.ANEWARRAY
          || (insn instanceof InvokeDynamicInsnNode site
              && site.bsm.getName().equals("metafactory"))) {
        unbuilt -= builds ? 1 : 0;
        InsnList probe = new InsnList();
        probe.add(new InsnNode(Opcodes.DUP));
        probe.add(new LdcInsnNode(type.name.replace('/', '.') + "#" + method.name + "@" + index));
        probe.add(probe("made", "Ljava/lang/String;"));
        method.instructions.insert(insn, probe);
      } else if (!builds && !(constructor && opcode == Opcodes.PUTFIELD)) {
        probeUse(method, insn);
      }
      index += opcode >= 0 ? 1 : 0;
    }
    if (!constructor && (method.access & Opcodes.ACC_STATIC) == 0 && index > 0) {
      method.instructions.insert(probe("touched", ""));
      method.instructions.insert(new VarInsnNode(Opcodes.ALOAD, 0));
    }
  }

  private static void probeUse(MethodNode method, AbstractInsnNode insn) {
    Type[] above = operandsAboveTheObject(insn);
    if (above == null) {
      return;
    }
    InsnList probe = new InsnList();
    for (int i = above.length - 1; i >= 0; i--) {
      probe.add(new VarInsnNode(above[i].getOpcode(Opcodes.ISTORE), method.maxLocals + 2 * i));
    }
    probe.add(new InsnNode(Opcodes.DUP));
    probe.add(probe(insn instanceof MethodInsnNode ? "called" : "touched", ""));
    for (int i = 0; i < above.length; i++) {
      probe.add(new VarInsnNode(above[i].getOpcode(Opcodes.ILOAD), method.maxLocals + 2 * i));
    }
    method.instructions.insertBefore(insn, probe);
  }

  /** Null for an instruction that uses no object. */
  private static Type[] operandsAboveTheObject(AbstractInsnNode insn) {
    return switch (insn.getOpcode()) {
      case Opcodes.GETFIELD, Opcodes.MONITORENTER, Opcodes.ARRAYLENGTH -> new Type[0];
      case Opcodes.PUTFIELD -> new Type[] {Type.getType(((FieldInsnNode) insn).desc)};
      case Opcodes.IALOAD, Opcodes.AALOAD -> new Type[] {Type.INT_TYPE};
      case Opcodes.IASTORE -> new Type[] {Type.INT_TYPE, Type.INT_TYPE};
      case Opcodes.AASTORE -> new Type[] {Type.INT_TYPE, Type.getType(Object.class)};
      case Opcodes.INVOKEVIRTUAL, Opcodes.INVOKEINTERFACE ->
          Type.getArgumentTypes(((MethodInsnNode) insn).desc);
      default -> null;
    };
  }

  private static MethodInsnNode probe(String name, String more) {
    return new MethodInsnNode(
        Opcodes.INVOKESTATIC,
        Type.getInternalName(ObservedRun.class),
        name,
        "(Ljava/lang/Object;" + more + ")V");
  }
}
