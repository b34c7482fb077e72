package dev.escapade.guards.trace;

import java.lang.StackWalker.StackFrame;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Opcodes;

/**
 * What one class has been through: its synthetic lines, its retransformations and its first code.
 */
final class History extends WeakReference<ClassLoader> {
  /** How long after a transformer's call the JVM is taken to be still changing the class. */
  private static final long CHANGE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final String name;
  private final boolean boot;
  private final boolean loadedUnchanged;
  private final Map<Integer, List<StackFrame>> lines = new ConcurrentHashMap<>();
  private int nextLine;
  private volatile boolean rewritten;
  private volatile byte @Nullable [] firstCode;
  private volatile @Nullable String sourceFile;
  private volatile int version;
  private volatile long changedAt;

  History(
      @Nullable ClassLoader loader,
      String name,
      boolean loadedUnchanged,
      ReferenceQueue<ClassLoader> collected) {
    super(loader, collected);
    this.name = name;
    this.loadedUnchanged = loadedUnchanged;
    boot = loader == null;
  }

  String name() {
    return name;
  }

  boolean isIn(@Nullable ClassLoader loader) {
    return loader == null ? boot : refersTo(loader);
  }

  synchronized int nextLine() {
    return nextLine;
  }

  synchronized void addLines(Map<Integer, List<StackFrame>> added, int next) {
    int highest = 0;
    for (Map.Entry<Integer, List<StackFrame>> line : added.entrySet()) {
      List<StackFrame> known = lines.get(line.getKey());
      if (known != null && !known.equals(line.getValue())) {
        throw new IllegalStateException(
            "the synthetic line " + line.getKey() + " of " + name + " is already in use");
      }
      highest = Math.max(highest, line.getKey());
    }
    lines.putAll(added);
    nextLine = Math.max(Math.max(nextLine, next), added.isEmpty() ? 0 : highest + 1);
    rewritten = true;
  }

  /**
   * The frames that a line of a method stands for, innermost first, or null if it is an original.
   */
  @Nullable List<StackFrame> frames(String method, int line) {
    List<StackFrame> frames = lines.get(line);
    return frames != null && frames.get(frames.size() - 1).getMethodName().equals(method)
        ? frames
        : null;
  }

  synchronized void beforeRetransform(byte[] classFile) {
    if (version == 0 && loadedUnchanged) {
      firstCode = classFile.clone();
    }
    new ClassReader(classFile)
        .accept(
            new ClassVisitor(Opcodes.ASM9) {
              @Override
              public void visitSource(@Nullable String source, @Nullable String debug) {
                sourceFile = source;
              }
            },
            ClassReader.SKIP_CODE);
    changedAt = System.nanoTime();
    version = version + 1;
  }

  /** The class file that the JVM's version 0 of the class came from, if that was retransformed. */
  byte @Nullable [] firstCode() {
    return firstCode;
  }

  /**
   * An element of this class with its file, which the JVM omits for replaced code. Unformatted if
   * new.
   */
  StackTraceElement withFile(StackTraceElement element, Class<?> type) {
    String file = sourceFile;
    return file == null || element.getFileName() != null
        ? element
        : Elements.at(element, type, file, element.getLineNumber());
  }

  /**
   * Whether throwables with frames here are tracked. A JDK class with a hook is on too many stacks.
   */
  boolean isTracked() {
    return rewritten || !boot;
  }

  /**
   * Whether the JVM may forget the lines of this version at any time, with no notice and no copy.
   */
  boolean isFading(int frameVersion) {
    int current = version;
    if (current == 0 || (frameVersion == 0 && loadedUnchanged)) {
      return false;
    }
    return frameVersion < current || System.nanoTime() - changedAt < CHANGE_NANOS;
  }
}
