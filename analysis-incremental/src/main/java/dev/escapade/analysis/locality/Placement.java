package dev.escapade.analysis.locality;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Gives each object to an activity, and each activity to a node. */
final class Placement {
  /** The owner of objects that stay with whichever activity makes them, or that none uses. */
  static final int NOBODY = -1;

  /** How far beyond an even share of the work a node may go to save traffic. */
  private static final double OVERLOAD = 1.5;

  private final List<Integer> placed;
  private final double[] wins;
  private final double[] loads;
  private final double[][] traffic;

  /** Places the activities with these ids, of {@code all} that there are. */
  Placement(List<Integer> placed, int all) {
    this.placed = placed;
    wins = new double[all];
    loads = new double[all];
    traffic = new double[all][all];
  }

  /** Places the objects of one site with the user whose work most outweighs the others' cost. */
  int place(Usage usage, boolean confined) {
    List<Integer> users = placed.stream().filter(id -> (usage.users >> id & 1) != 0).toList();
    users.forEach(user -> loads[user] += usage.work[user]);
    if (confined || users.isEmpty()) {
      users.forEach(user -> wins[user] += usage.work[user]);
      return users.size() == 1 ? users.get(0) : NOBODY;
    }
    // work(t) minus the others' cost is work(t) + cost(t), less a sum that is the same for all.
    int owner =
        Collections.max(users, Comparator.comparingDouble(id -> usage.work[id] + usage.cost[id]));
    for (int user : users) {
      if (user == owner) {
        wins[user] += usage.work[user];
      } else {
        wins[user] -= usage.cost[user];
        traffic[user][owner] += usage.cost[user];
        traffic[owner][user] += usage.cost[user];
      }
    }
    return owner;
  }

  /** An activity's work on its own objects, minus its cost for the others. */
  double win(int activity) {
    return wins[activity];
  }

  /**
   * The activities of each node. Each starts alone. Until they fit, the two groups with the most
   * traffic between them are joined, of those that would not overload a node; or else, and among
   * equals, the two with the least work.
   */
  List<List<Integer>> group(int nodes) {
    double capacity = OVERLOAD * placed.stream().mapToDouble(id -> loads[id]).sum() / nodes;
    Comparator<Join> better =
        Comparator.<Join>comparingDouble(join -> join.load > capacity ? 1 : -join.saved)
            .thenComparingDouble(Join::load);
    List<List<Integer>> groups = new ArrayList<>();
    placed.forEach(id -> groups.add(new ArrayList<>(List.of(id))));
    while (groups.size() > nodes) {
      List<Join> joins = new ArrayList<>();
      for (int i = 0; i < groups.size(); i++) {
        for (int k = i + 1; k < groups.size(); k++) {
          joins.add(join(groups, i, k));
        }
      }
      Join best = Collections.min(joins, better);
      groups.get(best.first).addAll(groups.remove(best.second));
    }
    return groups;
  }

  private record Join(int first, int second, double saved, double load) {}

  private Join join(List<List<Integer>> groups, int first, int second) {
    double saved = 0;
    double load = 0;
    for (int one : groups.get(first)) {
      load += loads[one];
      for (int other : groups.get(second)) {
        saved += traffic[one][other];
      }
    }
    for (int other : groups.get(second)) {
      load += loads[other];
    }
    return new Join(first, second, saved, load);
  }
}
