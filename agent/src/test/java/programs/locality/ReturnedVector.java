package programs.locality;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Vector;

/** A benchmark: reads a synchronized collection in a field of a callee's result. */
@SuppressWarnings("JdkObsolete")
public final class ReturnedVector {
  private static final int CALLS = 2_000;

  private static final class Tree {
    private final Vector<String> paths = new Vector<>();

    static Tree grow() {
      Tree tree = new Tree();
      tree.visit("");
      return tree;
    }

    private void visit(String path) {
      paths.add(path);
      if (path.length() < 5) {
        visit(path + "l");
        visit(path + "r");
      }
    }
  }

  private static long nested() {
    Vector<String> paths = Tree.grow().paths;
    long count = 0;
    for (int i = 0; i < paths.size(); i++) {
      for (int k = 0; k < paths.size(); k++) {
        count += paths.get(i).length() < paths.get(k).length() ? 1 : 0;
      }
    }
    return count;
  }

  public static void main(String[] arguments) {
    long[] nanos = new long[15];
    long checksum = 0;
    for (int round = 0; round < nanos.length; round++) {
      long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      for (int i = 0; i < CALLS; i++) {
        checksum += nested();
      }
      nanos[round] = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    }
    Arrays.sort(nanos);
    System.out.printf(
        "%d ns of CPU a call, checksum %d%n", nanos[nanos.length / 2] / CALLS, checksum);
  }
}
