package dev.escapade.agent.world;

import dev.escapade.analysis.Refusal;
import dev.escapade.analysis.world.ClassInfo;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;

/**
 * Asks the JVM for the code that loaded classes really run.
 *
 * <p>The only way to see it is to retransform them, which would throw away their compiled code. So
 * the last class of each request is a decoy that the transformer gives a new field. The JVM shows
 * every class to every agent, rejects the decoy, and changes nothing.
 */
public final class RunningCode {
  /** How often a request is repeated because other agents redefine its classes meanwhile. */
  public static final int MAX_REPEATS = 8;

  private static final class Decoy {}

  /** One class's bytes on their way through the transformers. */
  private static final class Sighting {
    final int ticket;
    boolean outrun;
    int version;
    byte @Nullable [] bytes;

    Sighting(int ticket) {
      this.ticket = ticket;
    }
  }

  private final Instrumentation instrumentation;
  private final ClassWorld world;

  @SuppressWarnings("ThreadLocalUsage") // Each engine has its own requests.
  private final ThreadLocal<@Nullable Map<Class<?>, Sighting>> reading = new ThreadLocal<>();

  public RunningCode(Instrumentation instrumentation, ClassWorld world) {
    this.instrumentation = instrumentation;
    this.world = world;
  }

  /**
   * Stores the code of these classes in their definitions. It runs other agents' transformers and
   * waits for redefinitions, so it belongs on a thread that holds no application lock.
   *
   * @return the classes that could be read; hold the list for as long as they are needed
   */
  public List<ClassInfo> read(Collection<Class<?>> classes) {
    List<Class<?>> left = new ArrayList<>(classes);
    left.removeIf(type -> !instrumentation.isModifiableClass(type));
    left.forEach(world::admit);
    List<ClassInfo> read = new ArrayList<>();
    for (int repeats = 0; !left.isEmpty() && repeats < MAX_REPEATS; ) {
      Map<Class<?>, Sighting> seen = request(left);
      boolean progress = false;
      for (Map.Entry<Class<?>, Sighting> each : seen.entrySet()) {
        byte[] bytes = each.getValue().bytes;
        if (bytes != null) {
          progress |= left.remove(each.getKey());
          store(each.getKey(), bytes, each.getValue().version, read);
        }
      }
      if (seen.values().stream().anyMatch(sighting -> sighting.outrun)) {
        repeats++;
      } else if (!progress) {
        // A class that the JVM will not retransform ends the request early.
        left.remove(0);
      }
    }
    return read;
  }

  private void store(Class<?> type, byte[] bytes, int version, List<ClassInfo> read) {
    try {
      ClassInfo info = world.admit(type).runs(bytes, version, true);
      if (info != null) {
        read.add(info);
      }
    } catch (Refusal unreadable) {
      // Its fingerprint stays unknown, so nothing is assumed about it.
    }
  }

  private Map<Class<?>, Sighting> request(List<Class<?>> classes) {
    Class<?>[] request = classes.toArray(new Class<?>[classes.size() + 1]);
    request[classes.size()] = Decoy.class;
    Map<Class<?>, Sighting> seen = new HashMap<>();
    classes.forEach(type -> seen.put(type, new Sighting(world.admit(type).ticket())));
    reading.set(seen);
    try {
      instrumentation.retransformClasses(request);
    } catch (UnmodifiableClassException
        | UnsupportedOperationException
        | LinkageError
        | InternalError expected) {
      // The request is meant to fail.
    } finally {
      reading.remove();
    }
    return seen;
  }

  /** Whether the retransformation under way on this thread is one that will have no effect. */
  public boolean isReading() {
    return reading.get() != null;
  }

  /** The transformer's part while {@link #isReading}; returns what it should hand to the JVM. */
  public byte @Nullable [] show(Class<?> type, byte[] bytes) {
    if (type == Decoy.class) {
      return unacceptable(bytes);
    }
    Sighting sighting = Objects.requireNonNull(reading.get()).get(type);
    if (sighting != null) {
      Definition definition = world.admit(type);
      sighting.outrun = !definition.isCurrent(sighting.ticket);
      sighting.version = definition.version();
      sighting.bytes = sighting.outrun ? null : bytes;
    }
    return null;
  }

  /** A class file that other agents can read, and that makes the JVM fail the whole request. */
  public static byte[] unacceptable(byte[] bytes) {
    ClassWriter writer = new ClassWriter(0);
    new ClassReader(bytes).accept(writer, 0);
    int access = Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC | Opcodes.ACC_FINAL;
    writer.visitField(access, "escapade$abort", "I", null, null).visitEnd();
    return writer.toByteArray();
  }

  /**
   * Takes another agent's output while {@link #isReading}. An earlier agent's reaches {@link
   * #show}.
   */
  public void changedLater(Class<?> type, byte[] bytes) {
    Sighting sighting = Objects.requireNonNull(reading.get()).get(type);
    if (sighting != null && sighting.bytes != null) {
      sighting.bytes = bytes;
    }
  }
}
