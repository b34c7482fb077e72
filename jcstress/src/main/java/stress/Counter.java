package stress;

/** Two numbers that are equal whenever nobody holds the lock. */
final class Counter {
  int first;
  int second;

  synchronized void increment() {
    first++;
    second++;
  }
}
