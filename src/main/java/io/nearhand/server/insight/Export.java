package io.nearhand.server.insight;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.server.web.Refusal;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.springframework.http.HttpStatus;

/** The tables that can be exported. Each query's column labels are the export's headings. */
enum Export {
  RULES(
      """
      select antecedent, consequent, visits, support, confidence, lift, generated
      from rule join site on site.id = site_id where site_id = :site order by rank\
      """),

  HIT_RATIO(
      """
      select time, source, series, content, node, capacity_bytes as "capacityBytes", requests, hits,
        hits::float8 / greatest(1, requests) as "hitRatio",
        hit_bytes::float8 / greatest(1, requested_bytes) as "byteHitRatio",
        requested_bytes as "requestedBytes", requested_bytes - hit_bytes + prefetched_bytes as "originBytes", generated
      from site join (
        select site_id, time, 'measured' as source, 'node' as series, 'all' as content, node_id as node, capacity_bytes,
          0 as slice, requests, hits, requested_bytes, hit_bytes, filled_bytes + prefetched_bytes as prefetched_bytes
        from measured
        union all
        select site_id, time, 'replayed', series, content, null, capacity_bytes,
          slice, requests, hits, requested_bytes, hit_bytes, prefetched_bytes
        from backtest) ratio on site_id = site.id
      where site_id = :site and :source in (source, 'all')
      order by source, capacity_bytes, content, series desc, time, slice, node\
      """),

  ALLOCATIONS(
      """
      select capacity_bytes as "capacityBytes", video, viewers, segments, tile_segments as "tileSegments", tiles, bytes,
        bytes::float8 / greatest(1, sum(bytes) over (partition by capacity_bytes)) as share, generated
      from allocation join site on site.id = site_id where site_id = :site order by capacity_bytes, tiles desc, video\
      """),

  PLANNERS(
      """
      select planner, share, requests, hit_ratio as "hitRatio", macular, near_peripheral as "nearPeripheral",
        mid_peripheral as "midPeripheral", requested_bytes as "requestedBytes", saved_bytes as "savedBytes", generated
      from tile_curve join site on site.id = site_id where site_id = :site order by planner, share\
      """),
  TUNING(
      """
      select time, action, requests, hit_ratio as "hitRatio", degradation, support, rules, generated
      from tuning_step join site on site.id = site_id where site_id = :site order by tuning_step.id\
      """),
  TOP_MISSES(
      """
      select object, count(*) filter (where not hit) as misses, count(*) as requests,
        coalesce(sum(size) filter (where not hit), 0) as "missedBytes", generated
      from request join site on site.id = site_id where site_id = :site and hit is not null
      group by object, generated having bool_or(not hit) order by misses desc, object limit 1000\
      """);

  private final String sql;

  Export(String sql) {
    this.sql = sql;
  }

  static Export named(String name) {
    return Arrays.stream(values())
        .filter(export -> export.label().equals(name))
        .findAny()
        .orElseThrow(
            () ->
                new Refusal(
                    HttpStatus.NOT_FOUND,
                    "there is no export "
                        + BadInputException.quote(name)
                        + "; there are "
                        + Arrays.stream(values())
                            .map(Export::label)
                            .collect(Collectors.joining(", "))));
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  String sql() {
    return sql;
  }
}
