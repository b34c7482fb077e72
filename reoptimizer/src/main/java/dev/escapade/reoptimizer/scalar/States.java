package dev.escapade.reoptimizer.scalar;

/**
 * A set of the states that a value may be in, as bits: foreign, or virtual or real for each shape.
 */
final class States {
  static final int MAX_SHAPES = 15;

  /** Null, or an object that did not come from the web's allocations by way of its phis. */
  static final int FOREIGN = 1;

  private static final int ALL_VIRTUAL = 0x2AAAAAAA;

  private States() {}

  /** Not allocated: the variables are all that there is of it. */
  static int virtual(int shape) {
    return 2 << (2 * shape);
  }

  /** Allocated after all, with its shape and frozen slots still known. */
  static int real(int shape) {
    return 4 << (2 * shape);
  }

  static int either(int shape) {
    return virtual(shape) | real(shape);
  }

  static int onlyVirtual(int states) {
    return states & ALL_VIRTUAL;
  }

  /** The states once those among the virtual ones in {@code which} have been allocated. */
  static int materialized(int states, int which) {
    int moving = onlyVirtual(states & which);
    return (states & ~moving) | (moving << 1);
  }
}
