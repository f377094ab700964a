package io.nearhand.server.history;

import io.nearhand.server.database.Copy;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;

/** Rows from one source on their way into one of the partitioned tables. */
final class HistoryRows {
  private static final int SHARED_COLUMNS = 4;

  private final JdbcTemplate jdbc;
  private final String table;
  private final String site;
  private final long source;
  private final Copy copy;
  private final SortedSet<YearMonth> months = new TreeSet<>();
  private long count;

  HistoryRows(JdbcTemplate jdbc, String table, String columns, String site, long source) {
    this.jdbc = jdbc;
    this.table = table;
    this.site = site;
    this.source = source;
    this.copy =
        new Copy(
            jdbc, table + " (site_id, time, source, seq, " + columns + ")", this::ensurePartitions);
  }

  void add(Instant time, @Nullable Object... cells) {
    months.add(YearMonth.from(LocalDate.ofInstant(time, ZoneOffset.UTC)));
    @Nullable Object[] row =
        Arrays.copyOf(new Object[] {site, time, source, count++}, SHARED_COLUMNS + cells.length);
    System.arraycopy(cells, 0, row, SHARED_COLUMNS, cells.length);
    copy.row(row);
  }

  /** Sends the last rows, and returns how many there were in all. */
  long finish() {
    copy.flush();
    return count;
  }

  private void ensurePartitions() {
    jdbc.queryForList(
        "select ensure_time_partition(?, ?, month) from unnest(?::timestamptz[]) month",
        table,
        site,
        months.stream().map(month -> month + "-01T00:00:00Z").toArray(String[]::new));
    months.clear();
  }
}
