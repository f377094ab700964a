package io.nearhand.server.apps;
import org.springframework.jdbc.core.simple.JdbcClient;
import java.util.List;
import org.jspecify.annotations.Nullable;
import io.nearhand.protocol.Part;
import org.springframework.stereotype.Repository;

/** What nodes have reported of apps. */
@Repository
class AppFigures {
  /**
   * One app.
   *
   * @param share its part of the bytes that the site's nodes hold
   * @param savedMillis the time that the origin took for the copies which then were hits
   */
  public record App(String app, long residentBytes, double share, long requests, double hitRatio, double savedMillis) {}

  /** The requests of one priority. */
  public record Priority(int priority, long requests, double hitRatio, double savedMillis) {}

  /** {@code gini} is the mean over the nodes that run pacm, and null without any. */
  public record Overview(List<App> apps, List<Priority> priorities, @Nullable Double gini, List<Part.AppLimit> limits) {}

  private final JdbcClient jdbc;
  private final AppLimits limits;

  AppFigures(JdbcClient jdbc, AppLimits limits) {
    this.jdbc = jdbc;
    this.limits = limits;
  }

  Overview of(String site) {
    return new Overview(
        jdbc.sql("""
            select app, coalesce(bytes, 0) as resident_bytes, coalesce(requests, 0) as requests,
              coalesce(hits::float8 / requests, 0) as hit_ratio, coalesce(saved, 0) as saved_millis,
              coalesce(bytes, 0)::float8 / (select greatest(1, sum((status ->> 'residentBytes')::numeric))
                from node where site_id = :site) as share
            from (select app, sum(requests) as requests, sum(hits) as hits, sum(saved_millis) as saved
                from app_measured where site_id = :site group by app) served
              full join (select key as app, sum(value::numeric) as bytes
                from node, jsonb_each_text(status #> '{apps,bytes}') where site_id = :site group by key) held
              using (app)
            order by 2 desc, 1""").param("site", site).query(App.class).list(),
        jdbc.sql("""
            select priority, sum(requests) as requests, sum(hits)::float8 / sum(requests) as hit_ratio,
              sum(saved_millis) as saved_millis
            from app_measured where site_id = ? group by priority order by priority desc""").param(site).query(Priority.class).list(),
        jdbc.sql("select avg((status #>> '{apps,gini}')::float8) from node where site_id = ?").param(site).query(Double.class).optional().orElse(null),
        limits.of(site).limits());
  }
}
