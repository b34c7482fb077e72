package programs.guards;

import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Logs from a method that is inlined. */
public final class Logging {
  private static final Logger LOG = LogManager.getLogger();

  private record Count(int value) {
    Count next() {
      if (value == 2) {
        LOG.error("reached", new IllegalStateException());
      }
      return new Count(value + 1);
    }
  }

  static int count(int steps) {
    Count count = new Count(0);
    for (int i = 0; i < steps; i++) {
      count = count.next();
    }
    return count.value();
  }

  public static void main(String[] args) {
    System.out.println(count(5));
  }
}
