package dev.escapade.analysis.locality;

/** What each activity does with some objects. */
final class Usage {
  /** The activities that make, read, write, lock or call them, one bit each. */
  long users;

  /** By activity, the operations in the objects' methods and on their fields. */
  final double[] work;

  /** By activity, the words that it would send and receive if the objects lived elsewhere. */
  final double[] cost;

  Usage(int activities) {
    work = new double[activities];
    cost = new double[activities];
  }

  void add(Usage other, double share) {
    users |= other.users;
    for (int i = 0; i < work.length; i++) {
      work[i] += share * other.work[i];
      cost[i] += share * other.cost[i];
    }
  }
}
