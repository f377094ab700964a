package io.nearhand.server.fleet;

import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import io.nearhand.protocol.Sha256;
import io.nearhand.protocol.Wire;
import io.nearhand.server.site.Site;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/** Stores plans, which never change, and points nodes at them. */
@Repository
public class Plans {
  /** What one plan holds. */
  public record PlanSummary(
      String node,
      long version,
      int objects,
      int rules,
      long tiles,
      long heldBytes,
      Instant createdAt) {}

  /**
   * Which plan a node should follow. The digest tells apart two databases' plans of one version.
   */
  record Desired(String node, long version, String digest) {
    String etag() {
      return "\"" + version + "-" + digest.substring(0, 16) + "\"";
    }
  }

  private record Stored(String kind, String name, String sha256, int bytes) {}

  private static final String SUMMARY =
      "select node_id as node, version, objects, rules, tiles, held_bytes, plan.created_at from"
          + " plan ";

  private final JdbcClient jdbc;
  private final Clock clock;

  Plans(JdbcClient jdbc, Clock clock) {
    this.jdbc = jdbc;
    this.clock = clock;
  }

  /**
   * Gives each node the draft as a new version, unless it has the same. Returns how many are new.
   */
  @Transactional(propagation = Propagation.MANDATORY)
  public int publish(Site site, List<Node> nodes, Draft draft, long jobId) {
    List<Stored> parts = new ArrayList<>();
    parts.add(store("objects", "objects", draft.objects()));
    parts.add(store("rules", "rules", draft.rules()));
    if (draft.forecast() != null) {
      parts.add(store("forecast", "forecast", draft.forecast()));
    }
    draft.tileMaps().forEach(map -> parts.add(store("tiles", map.video(), map)));
    UUID database = jdbc.sql("select id from database_identity").query(UUID.class).single();
    long heldBytes = draft.heldBytes();
    int published = 0;
    for (Node node : nodes) {
      List<Manifest.Link> links =
          parts.stream()
              .map(
                  part ->
                      new Manifest.Link(
                          part.kind(),
                          part.name(),
                          part.sha256(),
                          part.bytes(),
                          "/api/v1/nodes/" + node.id() + "/parts/" + part.sha256()))
              .toList();
      BiFunction<Long, Instant, Manifest> manifest =
          (version, time) ->
              new Manifest(
                  Manifest.FORMAT,
                  database,
                  site.id(),
                  node.id(),
                  version,
                  time,
                  node.capacityBytes(),
                  heldBytes,
                  site.origin(),
                  draft.eviction(),
                  draft.prefetch(),
                  links);
      String digest = Sha256.of(Wire.write(manifest.apply(0L, Instant.EPOCH)));
      if (desired(List.of(node.id())).stream().noneMatch(plan -> plan.digest().equals(digest))) {
        long version =
            jdbc.sql("select coalesce(max(version), 0) + 1 from plan where node_id = ?")
                .param(node.id())
                .query(Long.class)
                .single();
        insert(manifest.apply(version, clock.instant()), digest, draft, jobId);
        published++;
      }
    }
    return published;
  }

  /** The plans that these nodes should follow. A node without one is left out. */
  List<Desired> desired(Collection<String> nodes) {
    return jdbc.sql(
            """
            select node_id as node, version, digest from node join plan on (node_id, version) = (id, desired_version)
            where id = any (?::text[])\
            """)
        .param(nodes.toArray(String[]::new))
        .query(Desired.class)
        .list();
  }

  byte[] manifest(Desired plan) {
    return jdbc.sql("select manifest from plan where node_id = ? and version = ?")
        .params(plan.node(), plan.version())
        .query(byte[].class)
        .single();
  }

  /** A part, if one of this node's own plans names it. */
  Optional<byte[]> part(String node, String sha256) {
    return jdbc.sql(
            """
            select body from plan_part where sha256 = :sha256
            and exists (select from plan_part_use where node_id = :node and sha256 = :sha256)\
            """)
        .param("node", node)
        .param("sha256", sha256)
        .query(byte[].class)
        .optional();
  }

  /** A node's latest plans, newest first. */
  List<PlanSummary> latest(String node, int limit) {
    return jdbc.sql(SUMMARY + "where node_id = ? order by version desc limit ?")
        .params(node, limit)
        .query(PlanSummary.class)
        .list();
  }

  /** The desired plan of each of a site's nodes that has one, by node. */
  Map<String, PlanSummary> desiredAt(String site) {
    return jdbc
        .sql(SUMMARY + "join node on (node_id, version) = (id, desired_version) where site_id = ?")
        .param(site)
        .query(PlanSummary.class)
        .list()
        .stream()
        .collect(Collectors.toMap(PlanSummary::node, plan -> plan));
  }

  private Stored store(String kind, String name, Part part) {
    byte[] body = Wire.write(part);
    String sha256 = Sha256.of(body);
    jdbc.sql("insert into plan_part values (?, ?) on conflict do nothing")
        .params(sha256, body)
        .update();
    return new Stored(kind, name, sha256, body.length);
  }

  private void insert(Manifest manifest, String digest, Draft draft, long jobId) {
    jdbc.sql(
            """
            insert into plan (node_id, version, digest, manifest, objects, rules, tiles, held_bytes, job_id, created_at)
            values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)\
            """)
        .params(
            manifest.node(),
            manifest.version(),
            digest,
            Wire.write(manifest),
            draft.objects().objects().size(),
            draft.rules().rules().size(),
            draft.tiles(),
            manifest.heldBytes(),
            jobId,
            manifest.createdAt().atOffset(ZoneOffset.UTC))
        .update();
    jdbc.sql("insert into plan_part_use select ?, ?, unnest(?::text[])")
        .params(
            manifest.node(),
            manifest.version(),
            manifest.parts().stream().map(Manifest.Link::sha256).toArray(String[]::new))
        .update();
    jdbc.sql("update node set desired_version = ? where id = ?")
        .params(manifest.version(), manifest.node())
        .update();
  }
}
