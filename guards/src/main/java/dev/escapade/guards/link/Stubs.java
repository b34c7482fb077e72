package dev.escapade.guards.link;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Makes and shares stubs: hidden classes with one static method, which the JIT always inlines and
 * the JVM leaves out of traces.
 */
public final class Stubs {
  /** What every stub's class name contains. */
  public static final String MARK = "$$EscapadeLink";

  private static final String METHOD = "run";

  /** Kept with the class, in JDK types alone, so that the cache holds no other loader. */
  private final ClassValue<Map<String, MethodHandle>> cache =
      new ClassValue<>() {
        @Override
        protected Map<String, MethodHandle> computeValue(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  Stubs() {}

  /** The one handle for a key in a class. Making it may run class loaders, so no lock is held. */
  MethodHandle shared(Class<?> home, String key, Supplier<MethodHandle> maker) {
    Map<String, MethodHandle> known = cache.get(home);
    MethodHandle handle = known.get(key);
    if (handle != null) {
      return handle;
    }
    MethodHandle made = maker.get();
    return Objects.requireNonNullElse(known.putIfAbsent(key, made), made);
  }

  static ClassWriter newClass(String internalName) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(
        Opcodes.V17,
        Opcodes.ACC_FINAL | Opcodes.ACC_SUPER | Opcodes.ACC_SYNTHETIC,
        internalName,
        null,
        "java/lang/Object",
        null);
    return writer;
  }

  static MethodVisitor newMethod(ClassWriter writer, MethodType type) {
    MethodVisitor code =
        writer.visitMethod(Opcodes.ACC_STATIC, METHOD, type.toMethodDescriptorString(), null, null);
    code.visitAnnotation("Ljdk/internal/vm/annotation/ForceInline;", true).visitEnd();
    return code;
  }

  static MethodHandle handle(Class<?> stub, MethodType type) {
    try {
      return Internals.trusted().findStatic(stub, METHOD, type);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
