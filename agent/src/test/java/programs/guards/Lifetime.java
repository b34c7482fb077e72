package programs.guards;

import com.sun.management.ThreadMXBean;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes a throwable at each stage of a rewrite's life, and reads them all at the end. For each line
 * of input it runs until its allocations are {@code gone}, or else just once.
 */
public final class Lifetime {
  private static final int COUNT = 10_000;

  public static void main(String[] args) throws IOException {
    List<Throwable> unread = new ArrayList<>();
    Work.observer = () -> unread.add(new Throwable());
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      while (allocates() && line.equals("gone")) {
        Thread.onSpinWait();
      }
      Work.nested(5, 3);
      System.out.println("stage " + unread.size() + (allocates() ? " allocates" : " gone"));
    }
    System.gc();
    unread.forEach(thrown -> System.out.println("trace " + List.of(thrown.getStackTrace())));
  }

  private static boolean allocates() {
    ThreadMXBean bean = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = bean.getCurrentThreadAllocatedBytes();
    Work.nested(COUNT, -1);
    return bean.getCurrentThreadAllocatedBytes() - before > COUNT;
  }
}
