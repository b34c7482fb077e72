package programs.streams;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Prints a checksum and the bytes that one round of some pipelines allocates. */
public final class Baskets {
  private static final int ROUNDS = 2000;

  private Baskets() {}

  private static long round(List<String> list, Map<String, String> map, int least) {
    return list.stream().filter(text -> text.length() > least).mapToInt(String::length).sum()
        + IntStream.range(0, least).mapToLong(i -> (long) i * least).max().orElse(-1)
        + (map.values().stream().anyMatch(text -> text.length() == least) ? 1 : 0);
  }

  public static void main(String[] arguments) {
    List<String> list = new ArrayList<>(List.of("a", "bcd", "efghi"));
    Map<String, String> map = new HashMap<>(Map.of("a", "b", "c", "def"));
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long checksum = 0;
    long bytes = 0;
    for (int pass = 0; pass < 2; pass++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < ROUNDS; i++) {
        checksum += round(list, map, i % 5);
      }
      bytes = threads.getCurrentThreadAllocatedBytes() - before;
    }
    System.out.println(checksum + " " + bytes / ROUNDS);
  }
}
