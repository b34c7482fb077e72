package dev.escapade.guards.differential;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import subject.Env;

/** All that one run of a program shows, as lines. Objects are numbered in order of appearance. */
final class Transcript implements Env.Observer {
  private static final int MAX_LINES = 5_000;
  private static final Pattern ADDRESS = Pattern.compile("@\\p{XDigit}+|\\$\\$Lambda[$/\\w]*");
  private static final Pattern PROGRAM = Pattern.compile("p\\d+\\..*");

  final List<String> lines = new ArrayList<>();
  private final Map<Object, Integer> numbers = new IdentityHashMap<>();
  private final Function<Throwable, StackTraceElement[]> traces;
  private final Disturbance disturbance;
  private final Runnable switchOff;
  private int calls;
  private int guards;

  /**
   * What happens to the rewrites in mid-run; -1 for never.
   *
   * @param guard the first test of a guard that fails, for this run only
   * @param call the call out of the program that switches them off for good
   */
  record Disturbance(int guard, int call) {}

  /** The program does too much to be compared. */
  static final class TooLong extends Error {
    private static final long serialVersionUID = 1;
  }

  Transcript(
      Function<Throwable, StackTraceElement[]> traces,
      Disturbance disturbance,
      Runnable switchOff) {
    this.traces = traces;
    this.disturbance = disturbance;
    this.switchOff = switchOff;
  }

  int calls() {
    return calls;
  }

  int guards() {
    return guards;
  }

  @Override
  public boolean guard() {
    return guards++ < disturbance.guard || disturbance.guard < 0;
  }

  @Override
  public void call(List<Object> kept) {
    if (calls++ == disturbance.call) {
      switchOff.run();
    }
    if (calls > MAX_LINES) {
      throw new TooLong();
    }
    StringBuilder line = new StringBuilder("call");
    for (int i = 0; i < kept.size(); i++) {
      if (kept.get(i) != null && Thread.holdsLock(kept.get(i))) {
        line.append(" holding ").append(i);
      }
    }
    lines.add(line.toString());
  }

  @Override
  public void value(Object value) {
    StringBuilder line = new StringBuilder();
    describe(value, line, new IdentityHashMap<>());
    lines.add(line.toString());
  }

  @Override
  public void thrown(Throwable throwable) {
    List<StackTraceElement> frames = new ArrayList<>(List.of(traces.apply(throwable)));
    while (!frames.isEmpty()
        && !PROGRAM.matcher(frames.get(frames.size() - 1).getClassName()).matches()) {
      frames.remove(frames.size() - 1);
    }
    // The contract leaves the wording of a NullPointerException open.
    String message = throwable instanceof NullPointerException ? "" : throwable.getMessage();
    StringBuilder line = new StringBuilder(throwable.getClass().getName() + ": " + message);
    for (StackTraceElement frame : frames) {
      line.append("\n    at ").append(frame.getClassName()).append('.');
      line.append(frame.getMethodName()).append(' ').append(frame.getFileName());
      line.append(':').append(frame.getLineNumber());
    }
    lines.add(ADDRESS.matcher(line).replaceAll(""));
    // A NoClassDefFoundError's cause is the JVM's own copy of a trace, made without the hooks.
    if (throwable.getCause() != null && !(throwable instanceof NoClassDefFoundError)) {
      thrown(throwable.getCause());
    }
    List.of(throwable.getSuppressed()).forEach(this::thrown);
  }

  private void describe(Object value, StringBuilder out, Map<Object, Object> seen) {
    if (value == null) {
      out.append("null ");
      return;
    }
    Class<?> type = value.getClass();
    out.append(type.isHidden() ? "lambda" : type.getName());
    out.append('#').append(numbers.computeIfAbsent(value, key -> numbers.size()));
    out.append(Thread.holdsLock(value) ? " locked(" : "(");
    if (seen.put(value, value) == null && seen.size() < 200) {
      for (Object part : parts(value)) {
        if (part instanceof Plain plain) {
          out.append(plain.value).append(' ');
        } else {
          describe(part, out, seen);
        }
      }
    }
    out.append(") ");
  }

  /** A value without an identity. */
  private record Plain(Object value) {}

  private static List<Object> parts(Object value) {
    List<Object> parts = new ArrayList<>();
    Class<?> type = value.getClass();
    if (type.isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        Object element = Array.get(value, i);
        parts.add(type.componentType().isPrimitive() ? new Plain(element) : element);
      }
    } else if (type.getClassLoader() != null) {
      for (; type.getClassLoader() != null && !type.isHidden(); type = type.getSuperclass()) {
        for (Field field : type.getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers())) {
            parts.add(read(field, value));
          }
        }
      }
    } else if (value instanceof Optional<?> optional) {
      parts.add(optional.orElse(null));
    } else if (value instanceof Map<?, ?> map) {
      map.forEach((key, held) -> parts.addAll(java.util.Arrays.asList(key, held)));
    } else if (value instanceof List<?> list) {
      try {
        parts.addAll(list);
      } catch (java.util.ConcurrentModificationException stale) {
        parts.add(new Plain("stale"));
      }
    } else if (value instanceof Comparable<?> || value instanceof Number) {
      parts.add(new Plain(value));
    }
    return parts;
  }

  private static Object read(Field field, Object holder) {
    try {
      field.setAccessible(true);
      return field.getType().isPrimitive() ? new Plain(field.get(holder)) : field.get(holder);
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }
}
