package io.nearhand.server.insight;

import io.nearhand.server.web.Refusal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** A site in a few numbers. */
@Repository
class Summaries {
  /** The counts take in what was imported and what was reported. */
  public record SiteSummary(
      String id,
      String name,
      @Nullable String origin,
      boolean generated,
      long objects,
      long videos,
      long visits,
      long requests,
      long nodes,
      long rules) {}

  private static final String SELECT =
      """
      select id, name, origin, generated,
        (select count(*) from object where site_id = site.id) as objects,
        (select count(*) from video where site_id = site.id) as videos,
        (select count(*) from visit where site_id = site.id) as visits,
        (select coalesce(sum(requests), 0) from import where site_id = site.id)
          + (select coalesce(sum(requests), 0) from measured where site_id = site.id) as requests,
        (select count(*) from node where site_id = site.id) as nodes,
        (select count(*) from rule where site_id = site.id) as rules
      from site
      """;

  private final JdbcClient jdbc;

  Summaries(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  List<SiteSummary> all() {
    return jdbc.sql(SELECT + "order by lower(name), id").query(SiteSummary.class).list();
  }

  SiteSummary of(String site) {
    return jdbc.sql(SELECT + "where id = ?")
        .param(site)
        .query(SiteSummary.class)
        .optional()
        .orElseThrow(() -> Refusal.notFound("site", site));
  }
}
