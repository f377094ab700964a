package io.nearhand.server.insight;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** The queries behind the pages. None of them reads raw history. */
@Repository
class Figures {
  private static final int MAX_POINTS = 200;

  /** One rule. */
  public record RuleRow(
      int rank,
      List<String> antecedent,
      String consequent,
      int visits,
      double support,
      double confidence,
      double lift) {}

  /** One video's room. {@code share} is its part of all bytes held. */
  public record AllocationRow(
      String video,
      int viewers,
      int segments,
      long tileSegments,
      long tiles,
      long bytes,
      double share) {}

  /**
   * One tile planner's backtest at one share of the library. The zones are null where no gaze is
   * known.
   */
  public record CurveRow(
      String planner,
      double share,
      double hitRatio,
      @Nullable Double macular,
      @Nullable Double nearPeripheral,
      @Nullable Double midPeripheral,
      long savedBytes) {}

  /** One step of the tuner. Its first has no hit ratio to go by. */
  public record TuningRow(
      Instant time,
      String action,
      long requests,
      @Nullable Double hitRatio,
      @Nullable Double degradation,
      double support,
      int rules) {}

  private final JdbcClient jdbc;

  Figures(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  /** The capacities that there are figures for, or could be, smallest first. */
  List<Long> capacities(String site) {
    return jdbc.sql(
            """
            select capacity_bytes from node where site_id = :site
            union select capacity_bytes from backtest where site_id = :site
            union select capacity_bytes from allocation where site_id = :site
            order by 1\
            """)
        .param("site", site)
        .query(Long.class)
        .list();
  }

  /** What the nodes of one capacity reported, in buckets of a multiple of five minutes. */
  Chart measured(String site, long capacityBytes) {
    return Chart.of(
        jdbc.sql(
                """
                with reported as (select * from measured where site_id = :site and capacity_bytes = :capacity),
                span as (
                  select min(time) as first,
                    interval '5 minutes' * (floor(extract(epoch from max(time) - min(time)) / 300 / :points) + 1) as step
                  from reported)
                select 'Nodes' as series, date_bin(step, time, first) as time, sum(requests) as requests, sum(hits) as hits,
                  sum(requested_bytes) as requested_bytes, sum(hit_bytes) as hit_bytes, sum(filled_bytes + prefetched_bytes) as prefetched_bytes
                from reported, span group by 2 order by 2\
                """)
            .param("site", site)
            .param("capacity", capacityBytes)
            .param("points", MAX_POINTS)
            .query(Chart.Point.class)
            .list());
  }

  /** The latest backtest of {@code objects} or {@code tiles} at one capacity. */
  Chart replayed(String site, long capacityBytes, String content) {
    return Chart.of(
        jdbc.sql(
                """
                select case series when 'plan' then 'Plan' when 'lru' then 'LRU' else 'Bound' end as series,
                  time, requests, hits, requested_bytes, hit_bytes, prefetched_bytes
                from backtest where site_id = ? and capacity_bytes = ? and content = ? order by slice, backtest.series desc\
                """)
            .params(site, capacityBytes, content)
            .query(Chart.Point.class)
            .list());
  }

  List<RuleRow> rules(String site, long skipped, int limit) {
    return jdbc.sql("select * from rule where site_id = ? and rank > ? order by rank limit ?")
        .params(site, skipped, limit)
        .query(
            (row, number) ->
                new RuleRow(
                    row.getInt("rank"),
                    List.of((String[]) row.getArray("antecedent").getArray()),
                    row.getString("consequent"),
                    row.getInt("visits"),
                    row.getDouble("support"),
                    row.getDouble("confidence"),
                    row.getDouble("lift")))
        .list();
  }

  /** By share, and then best first. */
  List<CurveRow> curves(String site) {
    return jdbc.sql(
            "select * from tile_curve where site_id = ? order by share, hit_ratio desc, planner")
        .param(site)
        .query(CurveRow.class)
        .list();
  }

  /** The tuner's latest steps, newest first. */
  List<TuningRow> tuning(String site, int limit) {
    return jdbc.sql("select * from tuning_step where site_id = ? order by id desc limit ?")
        .params(site, limit)
        .query(TuningRow.class)
        .list();
  }

  List<AllocationRow> allocation(String site, long capacityBytes) {
    return jdbc.sql(
            """
            select video, viewers, segments, tile_segments, tiles, bytes, bytes::float8 / greatest(1, sum(bytes) over ()) as share
            from allocation where site_id = ? and capacity_bytes = ? order by bytes desc, video\
            """)
        .params(site, capacityBytes)
        .query(AllocationRow.class)
        .list();
  }
}
