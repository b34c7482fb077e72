package dev.escapade.analysis.escape;

import dev.escapade.analysis.ir.Node;
import dev.escapade.analysis.ir.Op;
import dev.escapade.analysis.world.MethodInfo;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/** The JDK's methods that end in native code, yet keep no reference to what they are given. */
public final class Primitives {
  private static final Set<String> ATOMICS =
      Set.of("java/util/concurrent/atomic/AtomicInteger", "java/util/concurrent/atomic/AtomicLong");

  private static final Set<String> UPDATES =
      Set.of(
          "getAndIncrement",
          "getAndDecrement",
          "getAndAdd",
          "incrementAndGet",
          "decrementAndGet",
          "addAndGet",
          "getAndSet",
          "lazySet",
          "compareAndSet",
          "weakCompareAndSetVolatile");

  private Primitives() {}

  /** Whether a node calls any of them. */
  public static boolean isCalledBy(Node node) {
    return isAtomicUpdate(node)
        || isPlainAccess(node)
        || isReachabilityFence(node)
        || isArrayCopy(node);
  }

  public static boolean isArrayCopy(Node node) {
    MethodInfo method = called(node);
    return method != null
        && method.owner().name().equals("java/lang/System")
        && method.name().equals("arraycopy");
  }

  /** Whether a node changes the value of an {@code AtomicInteger} or {@code AtomicLong}. */
  public static boolean isAtomicUpdate(Node node) {
    MethodInfo method = called(node);
    return method != null
        && method.is(Opcodes.ACC_FINAL)
        && ATOMICS.contains(method.owner().name())
        && UPDATES.contains(method.name());
  }

  /** Whether a node reads or writes memory for a buffer, with no ordering. */
  public static boolean isPlainAccess(Node node) {
    MethodInfo method = called(node);
    // The class is not final, but its only constructor is private.
    return method != null
        && method.owner().name().equals("jdk/internal/misc/ScopedMemoryAccess")
        && method.name().endsWith("Unaligned");
  }

  public static boolean isReachabilityFence(Node node) {
    MethodInfo method = called(node);
    return method != null
        && method.owner().name().equals("java/lang/ref/Reference")
        && method.name().equals("reachabilityFence");
  }

  /** The method that a call resolves to, if the call links. */
  private static @Nullable MethodInfo called(Node node) {
    if (!(node.op() instanceof Op.Invoke call)) {
      return null;
    }
    MethodInfo method = call.member().method();
    return method != null && method.isStatic() == (call.opcode() == Opcodes.INVOKESTATIC)
        ? method
        : null;
  }
}
