package workloads.extra;

import org.joda.time.DateTime;
import org.joda.time.DateTimeConstants;
import org.joda.time.DateTimeZone;
import org.joda.time.Days;
import org.joda.time.Interval;
import workloads.Workload;

/** Joda-Time: roll payment dates forward past weekends and a holiday. */
public final class JodaSchedule implements Workload {
  private final DateTime start =
      new DateTime(2024, 1, 31, 9, 0, DateTimeZone.forID("Europe/Paris"));
  private final Interval closed =
      new Interval(start.plusMonths(6), start.plusMonths(6).plusDays(9));

  @Override
  public long run() {
    long total = 0;
    for (int month = 0; month < 120; month++) {
      DateTime due = start.plusMonths(month).withTimeAtStartOfDay().plusHours(17);
      while (due.getDayOfWeek() >= DateTimeConstants.SATURDAY || closed.contains(due)) {
        due = due.plusDays(1);
      }
      total += Days.daysBetween(start.toLocalDate(), due.toLocalDate()).getDays();
    }
    return total;
  }
}
