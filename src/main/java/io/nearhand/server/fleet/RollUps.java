package io.nearhand.server.fleet;
import java.util.Comparator;
import java.time.LocalDate;
import java.util.Map;
import java.util.TreeMap;
import static java.util.Objects.requireNonNull;

import io.nearhand.protocol.Report;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** Sums reports as they come, so that no dashboard needs to read the history. */
@Repository
class RollUps {
  private static final String BUCKET = "date_bin('5 minutes', %s, timestamptz '2000-01-01 00:00Z')";

  private final JdbcClient jdbc;

  RollUps(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  /** A request without a size counts at its object's, or as one byte if that is unknown too. */
  void add(Node node, List<CheckedReport.Served> requests) {
    jdbc.sql(
            """
            insert into measured (site_id, time, node_id, capacity_bytes, requests, hits, requested_bytes,
                                  hit_bytes, timed_requests, millis)
            select :site, %s, :node, :capacity, count(*), count(*) filter (where hit), sum(bytes),
                   coalesce(sum(bytes) filter (where hit), 0), count(millis), coalesce(sum(millis), 0)
            from unnest(:times::timestamptz[], :objects::text[], :sizes::bigint[], :hits::boolean[], :millis::float8[])
                 served (time, id, size, hit, millis)
            left join object on object.site_id = :site and object.id = served.id,
            lateral coalesce(served.size, object.size, 1) bytes
            group by 2 order by 2
            on conflict (site_id, time, node_id, capacity_bytes) do update set
              requests = measured.requests + excluded.requests, hits = measured.hits + excluded.hits,
              requested_bytes = measured.requested_bytes + excluded.requested_bytes,
              hit_bytes = measured.hit_bytes + excluded.hit_bytes,
              timed_requests = measured.timed_requests + excluded.timed_requests,
              millis = measured.millis + excluded.millis\
            """
                .formatted(BUCKET.formatted("served.time")))
        .param("site", node.site())
        .param("node", node.id())
        .param("capacity", node.capacityBytes())
        .param(
            "times", requests.stream().map(each -> each.time().toString()).toArray(String[]::new))
        .param(
            "objects",
            requests.stream().map(each -> each.request().object()).toArray(String[]::new))
        .param("sizes", requests.stream().map(CheckedReport.Served::bytes).toArray(Long[]::new))
        .param("hits", requests.stream().map(CheckedReport.Served::hit).toArray(Boolean[]::new))
        .param("millis", requests.stream().map(CheckedReport.Served::millis).toArray(Double[]::new))
        .update();
  }

  void add(Node node, Instant time, Report.Ahead ahead) {
    jdbc.sql(
            """
            insert into measured values (?, %s, ?, ?, 0, 0, 0, 0, ?, ?, ?, ?)
            on conflict (site_id, time, node_id, capacity_bytes) do update set
              filled_bytes = measured.filled_bytes + excluded.filled_bytes,
              prefetched_bytes = measured.prefetched_bytes + excluded.prefetched_bytes,
              used_prefetch_bytes = measured.used_prefetch_bytes + excluded.used_prefetch_bytes,
              wasted_prefetch_bytes = measured.wasted_prefetch_bytes + excluded.wasted_prefetch_bytes\
            """
                .formatted(BUCKET.formatted("?")))
        .params(
            node.site(),
            time.atOffset(ZoneOffset.UTC),
            node.id(),
            node.capacityBytes(),
            ahead.filledBytes(),
            ahead.prefetchedBytes(),
            ahead.usedPrefetchBytes(),
            ahead.wastedPrefetchBytes())
        .update();
  }

  /** Rows are written in order, which avoids deadlocks between nodes. */
  void addDelegated(Node node, List<CheckedReport.Served> requests) {
    record Key(String app, int priority, LocalDate day) {}

    Map<Key, double[]> sums = new TreeMap<>(Comparator.comparing(Key::app).thenComparing(Key::priority).thenComparing(Key::day));
    for (CheckedReport.Served each : requests) {
      Report.Delegated claim = each.delegated();
      if (claim != null) {
        double[] sum = sums.computeIfAbsent(new Key(requireNonNull(claim.app()), claim.priority(), LocalDate.ofInstant(each.time(), ZoneOffset.UTC)), unused -> new double[3]);
        sum[0]++;
        sum[1] += each.hit() ? 1 : 0;
        sum[2] += claim.savedMillis();
      }
    }
    sums.forEach((key, sum) -> jdbc.sql("""
        insert into app_measured as known values (?, ?, ?, ?, ?, ?, ?)
        on conflict (site_id, app, priority, day) do update
        set requests = known.requests + excluded.requests, hits = known.hits + excluded.hits,
          saved_millis = known.saved_millis + excluded.saved_millis""")
        .params(node.site(), key.app(), key.priority(), key.day(), sum[0], sum[1], sum[2]).update());
  }
}
