package dev.escapade.guards.jdk;

import dev.escapade.reoptimizer.Link;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Applies patches to JDK classes. It stays registered, so that they survive retransformations by
 * other agents and reach classes that load later.
 */
public final class Weaver implements ClassFileTransformer {
  private final Map<String, List<Patch>> patches = new HashMap<>();
  private final BiConsumer<Class<?>, byte[]> beforeRetransform;
  private final BiConsumer<String, Throwable> failed;
  private final Set<String> woven = ConcurrentHashMap.newKeySet();

  public Weaver(
      List<Patch> all,
      BiConsumer<Class<?>, byte[]> beforeRetransform,
      BiConsumer<String, Throwable> failed) {
    for (Patch patch : all) {
      patches.computeIfAbsent(patch.owner(), owner -> new ArrayList<>()).add(patch);
    }
    this.beforeRetransform = beforeRetransform;
    this.failed = failed;
  }

  /**
   * Weaves the classes of {@code java.base} now, and those of other modules once they are loaded.
   *
   * @throws IllegalStateException if a class could not be woven
   */
  public void start(Instrumentation instrumentation) {
    List<Class<?>> classes = new ArrayList<>();
    for (String owner : patches.keySet()) {
      Class<?> type = Class.forName(Object.class.getModule(), owner.replace('/', '.'));
      if (type != null) {
        classes.add(type);
      }
    }
    instrumentation.addTransformer(this, true);
    if (classes.size() < patches.size()) {
      for (Class<?> type : instrumentation.getInitiatedClasses(null)) {
        if (type.getModule() != Object.class.getModule()
            && patches.containsKey(Type.getInternalName(type))) {
          classes.add(type);
        }
      }
    }
    try {
      instrumentation.retransformClasses(classes.toArray(new Class<?>[0]));
      for (Class<?> type : classes) {
        if (!woven.contains(Type.getInternalName(type))) {
          throw new IllegalStateException(type.getName() + " has no place for its hook");
        }
      }
    } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError e) {
      instrumentation.removeTransformer(this);
      throw new IllegalStateException("cannot weave hooks into the JDK: " + e.getMessage(), e);
    }
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    List<Patch> own = loader == null && name != null ? patches.get(name) : null;
    if (own == null) {
      return null;
    }
    try {
      if (redefined != null) {
        beforeRetransform.accept(redefined, bytes);
      }
      return weave(bytes, own);
    } catch (RuntimeException | LinkageError e) {
      failed.accept("weaving " + name, e);
      return null;
    }
  }

  private byte[] weave(byte[] bytes, List<Patch> own) {
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] thrown) {
            MethodVisitor out = super.visitMethod(access, name, descriptor, signature, thrown);
            List<Patch> matching = new ArrayList<>();
            for (Patch patch : own) {
              if ((access & Opcodes.ACC_SYNTHETIC) == 0
                  && patch.methods().test(name.concat(descriptor))) {
                matching.add(patch);
              }
            }
            return matching.isEmpty() ? out : new Patched(access, name, descriptor, matching, out);
          }
        },
        0);
    return writer.toByteArray();
  }

  private final class Patched extends MethodNode {
    private final List<Patch> matching;
    private final MethodVisitor out;

    Patched(int access, String name, String descriptor, List<Patch> matching, MethodVisitor out) {
      super(Opcodes.ASM9, access, name, descriptor, null, null);
      this.matching = matching;
      this.out = out;
    }

    @Override
    public void visitEnd() {
      // Another copy of the agent may have been here first.
      boolean done = false;
      for (AbstractInsnNode insn : instructions) {
        done |= insn instanceof MethodInsnNode call && call.owner.equals(Link.BOOTSTRAP.getOwner());
      }
      for (Patch patch : matching) {
        if (done || patch.applyTo(this)) {
          woven.add(patch.owner());
        }
      }
      accept(out);
    }
  }
}
