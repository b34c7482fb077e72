package dev.escapade.agent.metrics;

import com.sun.management.ThreadMXBean;
import dev.escapade.agent.report.Report;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What the whole JVM allocates and spends collecting. One thread samples; any may read. */
final class JvmLoad {
  private final History history = new History();
  private Map<Long, Long> bytesByThread = Map.of();
  private long sampledNanos;
  private volatile long allocatedBytes;
  private volatile long bytesPerSecond;
  private volatile long gcMillis;

  void sample() {
    long now = System.nanoTime();
    long total =
        Math.max(
            allocatedBytes, totalAllocated((ThreadMXBean) ManagementFactory.getThreadMXBean()));
    if (sampledNanos != 0) {
      bytesPerSecond = Math.round((total - allocatedBytes) * 1e9 / Math.max(1, now - sampledNanos));
      history.add(System.currentTimeMillis(), bytesPerSecond);
    }
    sampledNanos = now;
    allocatedBytes = total;
    // ZGC and Shenandoah also report their concurrent cycles, which do not stop the application.
    gcMillis =
        ManagementFactory.getGarbageCollectorMXBeans().stream()
            .filter(collector -> !collector.getName().endsWith("Cycles"))
            .mapToLong(GarbageCollectorMXBean::getCollectionTime)
            .filter(millis -> millis > 0)
            .sum();
  }

  private long totalAllocated(ThreadMXBean threads) {
    try {
      return (Long) ThreadMXBean.class.getMethod("getTotalThreadAllocatedBytes").invoke(threads);
    } catch (ReflectiveOperationException earlyJdk) {
      return allocatedBytes + growthOfLiveThreads(threads);
    }
  }

  /** Misses what a thread allocates between its last sample and its end. */
  private long growthOfLiveThreads(ThreadMXBean threads) {
    long[] ids = threads.getAllThreadIds();
    long[] bytes = threads.getThreadAllocatedBytes(ids);
    Map<Long, Long> latest = new HashMap<>();
    long growth = 0;
    for (int i = 0; i < ids.length; i++) {
      latest.put(ids[i], bytes[i]);
      growth += Math.max(0, bytes[i] - bytesByThread.getOrDefault(ids[i], 0L));
    }
    bytesByThread = latest;
    return growth;
  }

  long allocatedBytes() {
    return allocatedBytes;
  }

  long bytesPerSecond() {
    return bytesPerSecond;
  }

  double gcSeconds() {
    return gcMillis / 1e3;
  }

  List<Report.Sample> history() {
    return history.samples();
  }
}
