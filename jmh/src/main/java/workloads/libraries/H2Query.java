package workloads.libraries;

import java.sql.*;
import workloads.Workload;

/** H2: an in-memory join with grouping. */
public final class H2Query implements Workload {
  private final PreparedStatement query;

  public H2Query() throws SQLException {
    Connection db = DriverManager.getConnection("jdbc:h2:mem:;OPTIMIZE_REUSE_RESULTS=FALSE");
    try (Statement s = db.createStatement()) {
      s.execute(
          "create table shop(id int primary key, region int) as select x, mod(x, 7) from system_range(1, 100)");
      s.execute(
          "create table sale(id int primary key, shop int, cents bigint) as select x, mod(x, 100) + 1, x * 13 from system_range(1, 2000)");
    }
    query =
        db.prepareStatement(
            "select region, sum(cents * 2 + 1) from sale join shop on shop.id = sale.shop where cents > 100 group by region");
  }

  @Override
  public long run() throws SQLException {
    long total = 0;
    try (ResultSet rows = query.executeQuery()) {
      while (rows.next()) total += rows.getInt(1) * rows.getLong(2);
    }
    return total;
  }
}
