package dev.escapade.agent.explain;

/**
 * Keeps a long run from spreading its garbage over a large heap. The collector answers a high rate
 * of allocation by growing towards a quarter of the machine's memory, however little is live; a
 * full collection gives that back before it is touched.
 */
final class HeapTrimmer {
  private static final long FLOOR = 600L << 20;

  private volatile long limit = FLOOR;

  /** Collects if the heap is more than twice as large as the last full collection left it. */
  void check() {
    if (size() > limit) {
      trim();
    }
  }

  private synchronized void trim() {
    if (size() > limit) {
      System.gc();
      limit = Math.max(FLOOR, 2 * size());
    }
  }

  private static long size() {
    return Runtime.getRuntime().totalMemory();
  }
}
