package workloads.idioms;

import java.util.ArrayList;
import java.util.List;
import workloads.Workload;

/** An object that is kept one time in a hundred. */
public final class RareEscape implements Workload {
  record Reading(int sensor, long time, double value) {
    boolean alarming() {
      return value > 0.99;
    }
  }

  private final double[] values = new java.util.Random(2).doubles(1000).toArray();
  private final List<Reading> alarms = new ArrayList<>();

  @Override
  public long run() {
    alarms.clear();
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      Reading reading = new Reading(i & 15, i * 1000L, values[i]);
      sum += reading.value();
      if (reading.alarming()) alarms.add(reading);
    }
    return (long) sum * 31 + alarms.get(alarms.size() - 1).time();
  }
}
