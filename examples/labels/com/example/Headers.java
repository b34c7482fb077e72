package com.example;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** Sorts the header names of requests. It knows nothing of {@code LowerCase}. */
public final class Headers {
  private static final String[] NAMES = {
    "Host", "Accept", "Accept-Encoding", "User-Agent", "Content-Length", "cookie", "X-Request-Id"
  };

  private Headers() {}

  static int weight(String[] names, Set<String> extensions) {
    int weight = 0;
    for (String written : names) {
      String name = written.toLowerCase(Locale.ROOT);
      switch (name) {
        case "host" -> weight += 1;
        case "content-length" -> weight += 100;
        default -> weight += name.length();
      }
      if (extensions != null && name.startsWith("x-")) {
        extensions.add(name);
      }
    }
    return weight;
  }

  public static void main(String[] arguments) {
    Set<String> extensions = new TreeSet<>();
    System.out.println(weight(NAMES, extensions) + " " + extensions);
    System.out.println(weight(new String[] {"X-\u0130D", "HOST"}, extensions) + " " + extensions);

    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int requests = 200_000;
    long total = 0;
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < requests; i++) {
      total += weight(NAMES, null);
    }
    long bytes = threads.getCurrentThreadAllocatedBytes() - before;
    System.out.println(total);
    System.out.println("bytes a request: " + bytes / requests);
  }
}
