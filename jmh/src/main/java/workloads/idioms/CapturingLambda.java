package workloads.idioms;

import java.util.*;
import workloads.Workload;

/** Capturing lambdas and a one-element array handed to shared JDK methods. */
public final class CapturingLambda implements Workload {
  private final Map<String, List<String>> groups = new HashMap<>();
  private final String[] names = new String[1000];

  public CapturingLambda() {
    Traffic.run();
    for (int i = 0; i < names.length; i++) names[i] = "g" + i % 50;
  }

  @Override
  public long run() {
    long total = 0;
    for (String name : names) {
      List<String> group =
          groups.computeIfAbsent(name, key -> new ArrayList<>(List.of(key, name + "!")));
      int[] letters = {0};
      group.forEach(member -> letters[0] += member.length());
      total += letters[0];
    }
    return total;
  }
}
