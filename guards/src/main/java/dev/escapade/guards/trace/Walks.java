package dev.escapade.guards.trace;

import static java.lang.invoke.MethodType.methodType;

import dev.escapade.guards.jdk.Internals;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.Spliterator;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** Restores what a {@code StackWalker} sees. */
final class Walks {
  private static final MethodHandle OPTIONS =
      Internals.getter(StackWalker.class, "options", Set.class);
  private static final MethodHandle HAS_LOCALS =
      Internals.method(StackWalker.class, "hasLocalsOperandsOption", boolean.class);
  private static final MethodHandle CLASS_OF =
      Internals.method(Internals.type("java.lang.StackFrameInfo"), "declaringClass", Class.class)
          .asType(methodType(Class.class, StackFrame.class));
  private static final StackWalker CLASSES =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

  /** From JDK 22 on, the option of a walker whose frames have a class alone. */
  private static final StackWalker.@Nullable Option DROP_METHODS = dropMethods();

  private final Histories histories;
  private final BiConsumer<String, Throwable> failed;

  Walks(Histories histories, BiConsumer<String, Throwable> failed) {
    this.histories = histories;
    this.failed = failed;
  }

  private static StackWalker.@Nullable Option dropMethods() {
    for (StackWalker.Option option : StackWalker.Option.values()) {
      if (option.name().equals("DROP_METHOD_INFO")) {
        return option;
      }
    }
    return null;
  }

  /** A walker like this one that has methods and lines, without which no frame can be expanded. */
  StackWalker withMethods(StackWalker walker) {
    if (!dropsMethods(walker)) {
      return walker;
    }
    Set<StackWalker.Option> options = EnumSet.copyOf(options(walker));
    options.remove(DROP_METHODS);
    return StackWalker.getInstance(options);
  }

  /** The function of a walk, changed to receive the original frames. */
  Function<Stream<StackFrame>, ?> wrap(
      Function<? super Stream<StackFrame>, ?> function, StackWalker walker) {
    boolean live = hasLocals(walker);
    boolean classOnly = dropsMethods(walker);
    // The last stage keeps the application from asking the stream for our spliterator.
    return frames ->
        function.apply(
            live
                ? frames
                : StreamSupport.stream(new Restored(frames.spliterator(), classOnly), false)
                    .map(Function.identity()));
  }

  /** What {@code getCallerClass} returns without rewriting, given what it found. */
  Class<?> caller(Class<?> found) {
    if (histories.find(found) == null && !Sieve.isPlumbing(found.getName())) {
      return found;
    }
    return CLASSES.walk(
        frames ->
            frames
                .<Class<?>>map(StackFrame::getDeclaringClass)
                .dropWhile(type -> type == StackWalker.class)
                .filter(type -> !type.getPackageName().equals("java.lang.invoke"))
                .skip(1)
                .findFirst()
                .orElse(found));
  }

  private static boolean dropsMethods(StackWalker walker) {
    return DROP_METHODS != null && options(walker).contains(DROP_METHODS) && !hasLocals(walker);
  }

  @SuppressWarnings("unchecked")
  private static Set<StackWalker.Option> options(StackWalker walker) {
    try {
      return (Set<StackWalker.Option>) OPTIONS.invokeExact(walker);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static boolean hasLocals(StackWalker walker) {
    try {
      return (boolean) HAS_LOCALS.invokeExact(walker);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  private static Class<?> classOf(StackFrame frame) {
    try {
      return (Class<?>) CLASS_OF.invokeExact(frame);
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
  }

  /** Pulls real frames only as they are needed, so that a short walk stays short. */
  private final class Restored implements Spliterator<StackFrame> {
    private final Spliterator<StackFrame> real;
    private final boolean classOnly;
    private final Deque<StackFrame> ready = new ArrayDeque<>();
    private final Sieve<StackFrame> sieve = new Sieve<>(this::expand);
    private final Consumer<StackFrame> take = this::take;
    private final RunningFrames running = new RunningFrames();
    private @Nullable StackFrame above;

    Restored(Spliterator<StackFrame> real, boolean classOnly) {
      this.real = real;
      this.classOnly = classOnly;
    }

    @Override
    public boolean tryAdvance(Consumer<? super StackFrame> action) {
      while (ready.isEmpty()) {
        if (!real.tryAdvance(take)) {
          sieve.flush();
          break;
        }
      }
      StackFrame frame = ready.poll();
      if (frame != null) {
        action.accept(classOnly ? Veil.over(new ClassOnlyFrame(frame)) : frame);
      }
      return frame != null;
    }

    private void take(StackFrame frame) {
      String name = frame.getClassName();
      boolean callsLink =
          above != null
              && histories.knows(name)
              && Sieve.isPlumbing(above.getClassName())
              && Sieve.entersCallSite(above.getClassName(), above.getMethodName());
      above = frame;
      sieve.accept(frame, name, callsLink);
    }

    private void expand(StackFrame frame) {
      try {
        History history =
            histories.knows(frame.getClassName()) ? histories.find(classOf(frame)) : null;
        if (history != null) {
          ready.addAll(originals(frame, history));
          return;
        }
      } catch (RuntimeException | LinkageError e) {
        failed.accept("restoring a walked frame", e);
      }
      ready.add(frame);
    }

    private List<StackFrame> originals(StackFrame frame, History history) {
      Class<?> type = classOf(frame);
      StackTraceElement element = running.position(frame.toStackTraceElement());
      List<StackFrame> frames = history.frames(element.getMethodName(), element.getLineNumber());
      if (frames == null) {
        StackTraceElement complete = history.withFile(element, type);
        element = complete == element ? element : Elements.format(complete);
        return List.of(
            element == frame.toStackTraceElement()
                ? frame
                : Veil.over(new WalkedFrame(frame, type, frame, element)));
      }
      List<StackFrame> originals = new ArrayList<>();
      for (int i = 0; i < frames.size(); i++) {
        StackFrame source = frames.get(i);
        Class<?> declaring = Elements.classAt(frames, i, type);
        StackTraceElement original =
            Elements.of(
                declaring, source.getMethodName(), source.getFileName(), source.getLineNumber());
        originals.add(
            Veil.over(new WalkedFrame(frame, declaring, source, Elements.format(original))));
      }
      return originals;
    }

    @Override
    public @Nullable Spliterator<StackFrame> trySplit() {
      return null;
    }

    @Override
    public long estimateSize() {
      return real.estimateSize();
    }

    @Override
    public int characteristics() {
      return real.characteristics();
    }
  }
}
