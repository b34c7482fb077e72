package dev.escapade.guards;

import dev.escapade.analysis.world.ClassKey;
import java.util.List;

/** A registered rewrite and its switch. It holds neither the code nor a class loader. */
public interface LinkedRewrite {
  /** The most receiver classes that a probe tells apart. */
  int MAX_RECEIVERS = 8;

  /** Calls after which a probe stops counting, so that threads no longer write to shared memory. */
  int MAX_CALLS = 1 << 28;

  /**
   * What a probe has seen.
   *
   * @param rows most frequent first
   * @param complete whether the rows name every class seen
   */
  record Receivers(List<Row> rows, boolean complete) {}

  /** A receiver class. Counts are approximate, and stop growing once the site is well known. */
  record Row(Class<?> type, long count) {}

  long token();

  ClassKey owner();

  boolean isOn();

  /** Whether any call site has linked, which shows that the new code was entered. */
  boolean hasLinked();

  /** Turns the guards off for good. On return, no thread passes one of them again. */
  void switchOff();

  /** Frees a rewrite whose code never reached the JVM. Its line numbers stay reserved. */
  void discard();

  /** Stops all probes at one moment, so that their counts compare however slowly they are read. */
  void stopProbes();

  /** The receivers at one of {@link Rewrite#probes()}. */
  Receivers receivers(String site);
}
