package io.nearhand.server.history;

import io.nearhand.server.database.Copy;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;

/** Rows from one source on their way into one of the partitioned tables. */
final class HistoryRows {

  private final JdbcTemplate jdbc;
  private final String table;
  private final String site;
  private final long source;
  private final Copy copy;
  private final SortedSet<YearMonth> months = new TreeSet<>();
  private long count;
  private Instant earliest = Instant.MAX;
  private Instant lastTime = Instant.MIN;
  private String lastStamp = "";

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
    if (!time.equals(lastTime)) {
      months.add(YearMonth.from(LocalDate.ofInstant(time, ZoneOffset.UTC)));
      lastTime = time;
      earliest = time.isBefore(earliest) ? time : earliest;
      lastStamp = time.toString();
    }
    copy.cell(site);
    copy.cell(lastStamp);
    copy.cell(source);
    copy.cell(count++);
    copy.row(cells);
  }

  Instant earliest() {
    return earliest;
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
    lastTime = Instant.MIN;
  }
}
