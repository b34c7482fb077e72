package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.StackWalker.StackFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Restores arrays of unformatted trace elements: those of throwables and of thread dumps. */
final class ElementTraces {
  private static final String DEPTH_FLAG = "-XX:MaxJavaStackTraceDepth=";

  private final Histories histories;
  private final int maxDepth = maxDepth();

  ElementTraces(Histories histories) {
    this.histories = histories;
  }

  /**
   * Restores the trace of a throwable, given as itself or as its backtrace, or else of a thread.
   */
  StackTraceElement[] restore(StackTraceElement[] raw, @Nullable Object source) {
    if (!concernsUs(raw) || RunningFrames.isProbe(raw)) {
      return raw;
    }
    if (source != null) {
      recoverLines(raw, new Backtrace(source));
    }
    List<StackTraceElement> restored = expand(raw, new int[raw.length]);
    int length = source == null ? restored.size() : Math.min(restored.size(), maxDepth);
    return restored.subList(0, length).toArray(new StackTraceElement[0]);
  }

  boolean concernsUs(StackTraceElement[] raw) {
    for (StackTraceElement element : raw) {
      String name = element.getClassName();
      // Stubs and replaced code have no file, which spares all other frames the slower tests.
      if (element.getFileName() == null
          ? histories.knows(name) || Sieve.isLinkage(name)
          : Sieve.isOwn(name)
              || Sieve.entersCallSite(name, element.getMethodName())
              || isSynthetic(element)) {
        return true;
      }
    }
    return false;
  }

  /**
   * The original elements.
   *
   * @param moved receives the new index of each element that stays
   */
  List<StackTraceElement> expand(StackTraceElement[] raw, int[] moved) {
    List<StackTraceElement> out = new ArrayList<>(raw.length + 8);
    Sieve<Integer> sieve =
        new Sieve<>(
            index -> {
              add(raw[index], out);
              moved[index] = out.size() - 1;
            });
    for (int i = 0; i < raw.length; i++) {
      String name = raw[i].getClassName();
      sieve.accept(
          i,
          name,
          i > 0
              && histories.knows(name)
              && Sieve.entersCallSite(raw[i - 1].getClassName(), raw[i - 1].getMethodName()));
    }
    sieve.flush();
    return out;
  }

  private boolean isSynthetic(StackTraceElement element) {
    Class<?> type = histories.knows(element.getClassName()) ? Elements.classOf(element) : null;
    History history = type == null ? null : histories.find(type);
    return history != null
        && history.frames(element.getMethodName(), element.getLineNumber()) != null;
  }

  private void add(StackTraceElement element, List<StackTraceElement> out) {
    Class<?> type = histories.knows(element.getClassName()) ? Elements.classOf(element) : null;
    History history = type == null ? null : histories.find(type);
    List<StackFrame> frames =
        history == null ? null : history.frames(element.getMethodName(), element.getLineNumber());
    if (type == null || frames == null) {
      out.add(type == null || history == null ? element : history.withFile(element, type));
      return;
    }
    for (int i = 0; i < frames.size(); i++) {
      StackFrame frame = frames.get(i);
      out.add(
          Elements.of(
              Elements.classAt(frames, i, type),
              frame.getMethodName(),
              frame.getFileName(),
              frame.getLineNumber()));
    }
  }

  private void recoverLines(StackTraceElement[] raw, Backtrace frames) {
    for (int i = 0; i < raw.length; i++) {
      Class<?> type = frames.advance();
      if (type != null && Elements.isLost(raw[i]) && frames.version() == 0) {
        History history = histories.find(type);
        byte[] code = history == null ? null : history.firstCode();
        if (code != null) {
          raw[i] = FirstLines.recover(raw[i], type, code, frames.offset(), frames.slot());
        }
      }
    }
  }

  /** Where the JVM cuts off a throwable's trace. */
  private static int maxDepth() {
    int depth = 1024;
    try {
      String[] arguments =
          (String[])
              Internals.staticMethod(
                      Internals.type("jdk.internal.misc.VM"), "getRuntimeArguments", String[].class)
                  .invokeExact();
      for (String argument : Objects.requireNonNullElse(arguments, new String[0])) {
        if (argument.startsWith(DEPTH_FLAG)) {
          depth = Integer.parseInt(argument.substring(DEPTH_FLAG.length()));
        }
      }
    } catch (NumberFormatException e) {
      return Integer.MAX_VALUE;
    } catch (Throwable e) {
      throw Internals.rethrow(e);
    }
    return depth > 0 ? depth : Integer.MAX_VALUE;
  }
}
