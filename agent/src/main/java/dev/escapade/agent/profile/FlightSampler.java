package dev.escapade.agent.profile;

import dev.escapade.agent.Threads;
import dev.escapade.agent.world.JdkAccess;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import jdk.jfr.consumer.RecordedClass;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordedFrame;
import jdk.jfr.consumer.RecordedMethod;
import jdk.jfr.consumer.RecordedStackTrace;
import jdk.jfr.consumer.RecordedThread;
import jdk.jfr.consumer.RecordingFile;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Samples allocations and execution with the flight recorder. The JVM reports only allocations that
 * really happen, so what the JIT removes never shows. Each window is a recording of its own:
 * between windows nothing runs, and no thread keeps the JVM alive.
 *
 * <p>This class can be loaded only if the runtime has the module {@code jdk.jfr}.
 */
public final class FlightSampler {
  private static final String ALLOCATION = "jdk.ObjectAllocationSample";
  private static final String EXECUTION = "jdk.ExecutionSample";
  private static final int MAX_FRAMES = 64;
  private static final Duration WARM_UP = Duration.ofMillis(100);
  private static final long MAX_RECORDING_BYTES = 32 << 20;

  private record Stack(String type, List<Window.Frame> frames, boolean whole) {}

  private record Taken(Stack stack, Instant time, long bytes) {}

  private record Weighed(Stack stack, double weight) {}

  private final Instrumentation instrumentation;
  private @Nullable MethodHandle classIds;
  private final Stirrer stirrer = new Stirrer();

  /**
   * Starts the flight recorder, which takes about half a second of CPU time.
   *
   * @throws IllegalStateException if it is unavailable or cannot create its files
   */
  public FlightSampler(Instrumentation instrumentation) {
    this.instrumentation = instrumentation;
    jdk.jfr.FlightRecorder unused = jdk.jfr.FlightRecorder.getFlightRecorder();
  }

  /** Makes a short recording for its side effects. */
  public void warmUp() throws InterruptedException {
    try {
      Window unused = sample(WARM_UP);
    } catch (IOException e) {
      // The next recording meets the same problem, and reports it.
    }
  }

  /** Records for a while, and returns what was sampled on the application's threads. */
  public Window sample(Duration length) throws IOException, InterruptedException {
    try (jdk.jfr.Recording recording = new jdk.jfr.Recording()) {
      recording.setName("escapade");
      recording.setMaxSize(MAX_RECORDING_BYTES);
      recording.enable(ALLOCATION).withStackTrace().with("throttle", "3000/s");
      recording.enable(EXECUTION).withPeriod(Duration.ofMillis(10));
      recording.start();
      long start = System.nanoTime();
      stirrer.pass(length);
      double seconds = (double) (System.nanoTime() - start) / 1e9;
      recording.stop();
      Path file = Files.createTempFile("escapade", ".jfr");
      // This is a daemon thread, which the JVM's exit may stop anywhere.
      Thread cleaner = Threads.daemon("cleaner", () -> delete(file));
      try {
        Runtime.getRuntime().addShutdownHook(cleaner);
        recording.dump(file);
        return read(file, seconds);
      } finally {
        delete(file);
        Runtime.getRuntime().removeShutdownHook(cleaner);
      }
    }
  }

  private static void delete(Path file) {
    boolean unused = file.toFile().delete();
  }

  private Window read(Path file, double seconds) throws IOException {
    IdentityHashMap<RecordedStackTrace, List<Window.Frame>> stacks = new IdentityHashMap<>();
    IdentityHashMap<RecordedMethod, Optional<Window.Frame>> methods = new IdentityHashMap<>();
    Map<Long, List<Taken>> allocations = new HashMap<>();
    List<Weighed> executions = new ArrayList<>();
    try (RecordingFile events = new RecordingFile(file)) {
      while (events.hasMoreEvents()) {
        RecordedEvent event = events.readEvent();
        String kind = event.getEventType().getName();
        boolean allocation = kind.equals(ALLOCATION);
        if (!allocation && !kind.equals(EXECUTION)) {
          continue;
        }
        RecordedThread thread = allocation ? event.getThread() : event.getThread("sampledThread");
        RecordedStackTrace trace = event.getStackTrace();
        if (thread == null
            || trace == null
            || String.valueOf(thread.getJavaName()).startsWith("escapade-")) {
          continue;
        }
        List<Window.Frame> frames = stacks.computeIfAbsent(trace, key -> frames(key, methods));
        boolean whole = !trace.isTruncated() && frames.size() < MAX_FRAMES;
        RecordedClass type = allocation ? event.getClass("objectClass") : null;
        if (type != null) {
          allocations
              .computeIfAbsent(thread.getId(), key -> new ArrayList<>())
              .add(
                  new Taken(
                      new Stack(javaName(type.getName()), frames, whole),
                      event.getStartTime(),
                      event.getLong("weight")));
        } else if (!allocation) {
          executions.add(new Weighed(new Stack("", frames, whole), 1));
        }
      }
    }
    List<Weighed> all = new ArrayList<>();
    List<Long> billed = new ArrayList<>();
    for (List<Taken> own : allocations.values()) {
      // A recording is not sorted by time, and a thread's first sample carries all that it has
      // allocated since the last recording.
      own.sort(Comparator.comparing(Taken::time));
      long[] bytes = own.stream().mapToLong(Taken::bytes).toArray();
      bytes[0] = 0;
      double[] weights = Weights.of(bytes);
      for (int i = 0; i < bytes.length; i++) {
        billed.add(bytes[i]);
        all.add(new Weighed(own.get(i).stack, weights[i]));
      }
    }
    double rate = (double) billed.stream().mapToLong(Long::longValue).sum() / seconds;
    stirrer.learn(rate, Weights.median(billed.stream().mapToLong(Long::longValue)));
    return new Window(merge(all, rate), merge(executions, 1));
  }

  /** Merges equal stacks, and scales their weights to a total. */
  private static List<Window.Sample> merge(List<Weighed> samples, double total) {
    double scale = total / samples.stream().mapToDouble(Weighed::weight).sum();
    List<Window.Sample> result = new ArrayList<>();
    samples.stream()
        .collect(
            Collectors.groupingBy(Weighed::stack, Collectors.summarizingDouble(Weighed::weight)))
        .forEach(
            (stack, each) ->
                result.add(
                    new Window.Sample(
                        stack.type,
                        stack.frames,
                        stack.whole,
                        each.getSum() * scale,
                        (int) each.getCount())));
    return result;
  }

  private static List<Window.Frame> frames(
      RecordedStackTrace trace, IdentityHashMap<RecordedMethod, Optional<Window.Frame>> methods) {
    List<Window.Frame> frames = new ArrayList<>();
    for (RecordedFrame frame : trace.getFrames()) {
      RecordedMethod method = frame.getMethod();
      Window.Frame known =
          method == null
              ? null
              : methods.computeIfAbsent(method, FlightSampler::visible).orElse(null);
      if (known != null) {
        frames.add(
            new Window.Frame(
                known.className(),
                known.classId(),
                known.method(),
                known.descriptor(),
                frame.getLineNumber()));
      }
      if (frames.size() == MAX_FRAMES) {
        break;
      }
    }
    return frames;
  }

  private static Optional<Window.Frame> visible(RecordedMethod method) {
    RecordedClass type = method.getType();
    if (type == null
        || method.isHidden()
        || type.getName().startsWith("java.lang.invoke.")
        || type.getName().contains("$$EscapadeLink")) {
      return Optional.empty();
    }
    return Optional.of(
        new Window.Frame(
            type.getName(), type.getId(), method.getName(), method.getDescriptor(), -1));
  }

  private static String javaName(String name) {
    return name.startsWith("[") ? Type.getType(name.replace('.', '/')).getClassName() : name;
  }

  /**
   * Whether a class is the one that a frame's id stands for. Only the recorder's internals know; if
   * they cannot be reached, the answer is no.
   */
  public boolean isClass(long classId, Class<?> type) {
    try {
      if (classIds == null) {
        Class<?> types = Class.forName("jdk.jfr.internal.Type", false, null);
        classIds =
            JdkAccess.lookupIn(types, instrumentation)
                .findStatic(types, "getTypeId", MethodType.methodType(long.class, Class.class));
      }
      return (long) classIds.invokeExact(type) == classId;
    } catch (Throwable unreachable) {
      return false;
    }
  }
}
