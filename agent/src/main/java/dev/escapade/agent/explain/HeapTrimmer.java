package dev.escapade.agent.explain;

/**
 * Keeps a long run from filling the heap with garbage. The collector answers a high rate of
 * allocation by growing towards a quarter of the machine's memory, however little is live; a full
 * collection gives that back before it is touched.
 */
final class HeapTrimmer {
  private static final long FLOOR = 400L << 20;
  private static final int SLACK = 4;

  private long limit = FLOOR;

  /** Collects if the heap holds much more than was live the last time. */
  synchronized void check() {
    if (used() > limit) {
      System.gc();
      limit = Math.max(FLOOR, SLACK * used());
    }
  }

  private static long used() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
