package workloads.idioms;

import workloads.Workload;

/** Objects from several branches meet in one variable; one branch yields an existing object. */
public final class BranchMerge implements Workload {
  static final class Range {
    static final Range EMPTY = new Range(0, 0);
    private final int from;
    private final int to;

    Range(int from, int to) {
      this.from = from;
      this.to = to;
    }

    Range intersect(Range o) {
      if (from >= o.from && to <= o.to) return this;
      int low = Math.max(from, o.from);
      int high = Math.min(to, o.to);
      return low < high ? new Range(low, high) : EMPTY;
    }

    int length() {
      return to - from;
    }
  }

  private final int[] starts = new java.util.Random(1).ints(1000, 0, 200).toArray();
  private final Range window = new Range(50, 120);

  @Override
  public long run() {
    long total = 0;
    for (int start : starts) total += new Range(start, start + 40).intersect(window).length();
    return total;
  }
}
