package workloads.idioms;

import workloads.Workload;

/** An immutable value carried around a loop. */
public final class LoopAccumulator implements Workload {
  record Vec(double x, double y, double z) {
    Vec plus(Vec o) {
      return new Vec(x + o.x, y + o.y, z + o.z);
    }

    Vec times(double k) {
      return new Vec(x * k, y * k, z * k);
    }
  }

  private final Vec[] forces = new Vec[1000];

  public LoopAccumulator() {
    for (int i = 0; i < forces.length; i++) forces[i] = new Vec(i, i % 7, -i);
  }

  @Override
  public long run() {
    Vec sum = new Vec(0, 0, 0);
    for (Vec force : forces) sum = sum.plus(force.times(0.5));
    return (long) (sum.x + sum.y * 3 + sum.z * 5);
  }
}
