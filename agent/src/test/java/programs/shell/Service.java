package programs.shell;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.logging.LogManager;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** A light, steady load that answers questions about its JVM until its input ends. */
public final class Service {
  static volatile Object kept;

  record Point(double x, double y) {
    Point plus(Point other) {
      return new Point(x + other.x, y + other.y);
    }
  }

  /** What an application server installs before anything logs. */
  public static final class OwnLogManager extends LogManager {}

  static double walk(int steps) {
    Point at = new Point(0, 0);
    for (int i = 0; i < steps; i++) {
      at = at.plus(new Point(i, 1));
    }
    return at.x() + at.y();
  }

  public static void main(String[] args) throws Exception {
    Thread load = new Thread(Service::work);
    load.setDaemon(true);
    load.start();
    System.out.println("ready");
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String question = in.readLine(); question != null; question = in.readLine()) {
      System.out.println(question + ": " + answer(question));
    }
  }

  private static void work() {
    try {
      while (walk(1000) == 500_500) {
        kept = new byte[100_000];
        Thread.sleep(20);
      }
    } catch (InterruptedException e) {
      e.printStackTrace();
    }
    Runtime.getRuntime().halt(3);
  }

  private static Object answer(String question) throws Exception {
    switch (question) {
      case "threads":
        return Thread.getAllStackTraces().keySet().stream()
            .map(Thread::getName)
            .filter(name -> name.startsWith("escapade"))
            .sorted()
            .toList();
      case "logging":
        System.setProperty("java.util.logging.manager", OwnLogManager.class.getName());
        return LogManager.getLogManager().getClass().getSimpleName();
      default:
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("dev.escapade:type=Metrics");
        return server.isRegistered(name) ? server.getAttribute(name, question) : "no bean";
    }
  }
}
