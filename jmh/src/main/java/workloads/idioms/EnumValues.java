package workloads.idioms;

import workloads.Workload;

/** values() copies its array for a loop that only reads it. */
public final class EnumValues implements Workload {
  enum Status {
    OK(200),
    CREATED(201),
    MOVED(301),
    FOUND(302),
    BAD(400),
    DENIED(403),
    MISSING(404),
    GONE(410),
    ERROR(500),
    BUSY(503);

    final int code;

    Status(int code) {
      this.code = code;
    }

    static Status of(int code) {
      for (Status status : values()) if (status.code == code) return status;
      return ERROR;
    }
  }

  @Override
  public long run() {
    long total = 0;
    for (int i = 0; i < 1000; i++) total += Status.of(200 + i % 310).ordinal();
    return total;
  }
}
