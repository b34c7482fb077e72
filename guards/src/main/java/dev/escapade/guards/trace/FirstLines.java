package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Finds a line in a class's first code, which the JVM has forgotten. This serves throwables that
 * are older than the first rewrite of the class, or than the agent.
 */
final class FirstLines extends ClassReader {
  private final Map<String, Integer> candidates = new HashMap<>();

  /** Where the instructions of the method being read begin. */
  private final BitSet offsets = new BitSet();

  private @Nullable String file;
  private int offset;

  private FirstLines(byte[] classFile) {
    super(classFile);
  }

  /** The element with its file and line, or unchanged if this code has no such place. */
  static StackTraceElement recover(
      StackTraceElement element, Class<?> type, byte[] classFile, int offset, int slot) {
    FirstLines reader = new FirstLines(classFile);
    reader.search(element.getMethodName(), offset);
    Integer line =
        switch (reader.candidates.size()) {
          case 0 -> null;
          case 1 -> reader.candidates.values().iterator().next();
          default -> reader.candidates.get(descriptor(type, element.getMethodName(), slot));
        };
    return line == null ? element : Elements.at(element, type, reader.file, line);
  }

  @Override
  protected void readBytecodeInstructionOffset(int bytecodeOffset) {
    offset = bytecodeOffset;
    offsets.set(bytecodeOffset);
  }

  private void search(String method, int wanted) {
    accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public void visitSource(@Nullable String source, @Nullable String debug) {
            file = source;
          }

          @Override
          public @Nullable MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] thrown) {
            return name.equals(method) ? new Lines(descriptor, wanted) : null;
          }
        },
        SKIP_FRAMES);
  }

  private final class Lines extends MethodVisitor {
    private final String descriptor;
    private final int wanted;
    private int line = -1;
    private boolean exact;

    Lines(String descriptor, int wanted) {
      super(Opcodes.ASM9);
      this.descriptor = descriptor;
      this.wanted = wanted;
      offsets.clear();
    }

    @Override
    public void visitLineNumber(int number, Label start) {
      if (offset < wanted || (offset == wanted && !exact)) {
        line = number;
        exact = offset == wanted;
      }
    }

    @Override
    public void visitEnd() {
      // Another agent may have changed the code that really ran. Then no line is better than a
      // guess.
      if (offsets.get(wanted)) {
        candidates.put(descriptor, line);
      }
    }
  }

  /** Tells overloads apart. */
  private static @Nullable String descriptor(Class<?> type, String name, int slot) {
    try {
      boolean constructor = name.equals("<init>");
      // These return the JDK's own copies, which is no reflection event.
      MethodHandle members =
          constructor
              ? Internals.method(
                  Class.class,
                  "getDeclaredConstructors0",
                  java.lang.reflect.Constructor[].class,
                  boolean.class)
              : Internals.method(
                  Class.class,
                  "getDeclaredMethods0",
                  java.lang.reflect.Method[].class,
                  boolean.class);
      for (Object member : (Object[]) members.invoke(type, false)) {
        if ((int) Internals.getter(member.getClass(), "slot", int.class).invoke(member) == slot) {
          return member instanceof java.lang.reflect.Method method
              ? Type.getMethodDescriptor(method)
              : Type.getConstructorDescriptor((java.lang.reflect.Constructor<?>) member);
        }
      }
      return null;
    } catch (LinkageError e) {
      return null;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }
}
