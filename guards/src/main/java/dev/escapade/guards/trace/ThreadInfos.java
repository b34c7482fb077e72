package dev.escapade.guards.trace;

import dev.escapade.guards.jdk.Internals;
import java.lang.invoke.MethodHandle;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Restores what {@code ThreadMXBean} reports. It loads only once the application uses that bean.
 */
final class ThreadInfos {
  private static final MethodHandle GET_TRACE =
      Internals.getter(ThreadInfo.class, "stackTrace", StackTraceElement[].class);
  private static final MethodHandle SET_TRACE =
      Internals.setter(ThreadInfo.class, "stackTrace", StackTraceElement[].class);
  private static final MethodHandle SET_MONITORS =
      Internals.setter(ThreadInfo.class, "lockedMonitors", MonitorInfo[].class);

  private ThreadInfos() {}

  static void restore(@Nullable Object result, int maxDepth, ElementTraces traces) {
    if (result instanceof ThreadInfo[] infos) {
      for (ThreadInfo info : infos) {
        if (info != null) {
          try {
            restore(info, maxDepth, traces);
          } catch (Throwable e) {
            throw Internals.rethrow(e);
          }
        }
      }
    }
  }

  private static void restore(ThreadInfo info, int maxDepth, ElementTraces traces)
      throws Throwable {
    StackTraceElement[] raw = (StackTraceElement[]) GET_TRACE.invokeExact(info);
    if (raw.length <= maxDepth && !traces.concernsUs(raw)) {
      return;
    }
    int[] moved = new int[raw.length];
    List<StackTraceElement> all = traces.expand(raw, moved);
    StackTraceElement[] trace =
        all.subList(0, Math.min(all.size(), maxDepth)).toArray(new StackTraceElement[0]);
    List<MonitorInfo> monitors = new ArrayList<>();
    for (MonitorInfo monitor : info.getLockedMonitors()) {
      int depth = monitor.getLockedStackDepth();
      if (depth < 0) {
        monitors.add(monitor);
      } else if (moved[depth] < trace.length) {
        monitors.add(
            new MonitorInfo(
                monitor.getClassName(),
                monitor.getIdentityHashCode(),
                moved[depth],
                trace[moved[depth]]));
      }
    }
    SET_TRACE.invokeExact(info, trace);
    SET_MONITORS.invokeExact(info, monitors.toArray(new MonitorInfo[0]));
  }
}
