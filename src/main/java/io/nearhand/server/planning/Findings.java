package io.nearhand.server.planning;

import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Names;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.tiles.ViewCounts;
import io.nearhand.server.database.Copy;
import java.util.List;
import java.util.Map;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Repository;

/** Stores what a plan run found, for the pages and exports. It replaces the run before. */
@Repository
class Findings {
  private final JdbcTemplate jdbc;

  Findings(JdbcTemplate jdbc) {
    this.jdbc = jdbc;
  }

  void clear(String site) {
    for (String table : List.of("rule", "allocation", "backtest")) {
      jdbc.update("delete from " + table + " where site_id = ?", site);
    }
  }

  void addRules(String site, List<Rule> rules, Names objects) {
    Copy copy =
        new Copy(
            jdbc,
            "rule (site_id, rank, antecedent, consequent, visits, support, confidence, lift)");
    int rank = 0;
    for (Rule rule : rules) {
      copy.row(
          site,
          ++rank,
          rule.antecedentNames(objects),
          objects.name(rule.consequent()),
          rule.count(),
          rule.support(),
          rule.confidence(),
          rule.lift());
    }
    copy.flush();
  }

  void addAllocations(String site, long capacityBytes, List<TilePlanning.Allocation> allocations) {
    Copy copy =
        new Copy(
            jdbc,
            "allocation (site_id, capacity_bytes, video, viewers, segments, tile_segments, tiles,"
                + " bytes)");
    for (TilePlanning.Allocation each : allocations) {
      ViewCounts video = each.video();
      copy.row(
          site,
          capacityBytes,
          video.video(),
          video.viewers(),
          video.segments(),
          video.segments() * video.tiles(),
          each.held().cardinality(),
          each.bytes());
    }
    copy.flush();
  }

  void addBacktest(String site, long capacityBytes, String content, List<Slice> slices) {
    Copy copy =
        new Copy(
            jdbc,
            "backtest (site_id, capacity_bytes, content, series, slice, time, requests, hits,"
                + " requested_bytes, hit_bytes, prefetched_bytes)");
    for (int i = 0; i < slices.size(); i++) {
      int number = i + 1;
      Slice slice = slices.get(i);
      Map.of("plan", slice.plan(), "lru", slice.lru(), "bound", slice.bound())
          .forEach(
              (series, tally) ->
                  copy.row(
                      site,
                      capacityBytes,
                      content,
                      series,
                      number,
                      slice.start(),
                      tally.requests(),
                      tally.hits(),
                      tally.requestedBytes(),
                      tally.hitBytes(),
                      tally.prefetchedBytes()));
    }
    copy.flush();
  }
}
