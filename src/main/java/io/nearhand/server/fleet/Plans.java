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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import tools.jackson.databind.json.JsonMapper;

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
      long fetchBytes,
      long droppedSegments,
      Instant createdAt) {}

  /**
   * Which plan a node should follow. The digest tells apart two databases' plans of one version.
   * {@code purges} is the number of the site's last purge.
   */
  record Desired(String node, long version, String digest, long purges) {
    String etag() {
      return "\"" + version + "-" + digest.substring(0, 16) + "\"";
    }
  }

  /** Completes a manifest with what may differ between two of the same content. */
  private interface Stamp {
    Manifest with(long version, Instant time, long fetchBytes);
  }

  private record Stored(String kind, String name, String sha256, int bytes) {}

  private static final String SUMMARY =
      "select node_id as node, version, objects, rules, tiles, held_bytes, fetch_bytes,"
          + " dropped_segments, plan.created_at from plan ";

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
    if (!draft.catalogue().objects().isEmpty()) {
      parts.add(store("catalogue", "catalogue", draft.catalogue()));
    }
    if (!draft.apps().limits().isEmpty()) {
      parts.add(store("apps", "apps", draft.apps()));
    }
    if (draft.forecast() != null) {
      parts.add(store("forecast", "forecast", draft.forecast()));
    }
    draft.tiles().maps().stream()
        .map(Supplier::get)
        .forEach(map -> parts.add(store("tiles", map.video(), map)));
    UUID database = jdbc.sql("select id from database_identity").query(UUID.class).single();
    long heldBytes = draft.heldBytes();
    Map<String, Long> fetches = new HashMap<>();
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
      Stamp manifest =
          (version, time, fetchBytes) ->
              new Manifest(
                  Manifest.FORMAT,
                  database,
                  site.id(),
                  node.id(),
                  version,
                  time,
                  node.capacityBytes(),
                  heldBytes,
                  fetchBytes,
                  draft.tiles().droppedSegments(),
                  site.origin(),
                  site.otherOrigins(),
                  draft.eviction(),
                  draft.prefetch(),
                  links);
      String digest = Sha256.of(Wire.write(manifest.with(0, Instant.EPOCH, 0)));
      if (desired(List.of(node.id())).stream().noneMatch(plan -> plan.digest().equals(digest))) {
        long version =
            jdbc.sql("select coalesce(max(version), 0) + 1 from plan where node_id = ?")
                .param(node.id())
                .query(Long.class)
                .single();
        long fetchBytes =
            objectsPart(node.id())
                .map(
                    sha256 ->
                        fetches.computeIfAbsent(
                            sha256,
                            unused ->
                                draft.bytesBeyond(
                                    JsonMapper.shared()
                                        .readValue(
                                            part(node.id(), sha256).orElseThrow(),
                                            Part.Objects.class))))
                .orElse(heldBytes);
        insert(manifest.with(version, clock.instant(), fetchBytes), digest, draft, jobId);
        published++;
      }
    }
    return published;
  }

  /** The plans that these nodes should follow. A node without one is left out. */
  List<Desired> desired(Collection<String> nodes) {
    return jdbc.sql(
            """
            select node_id as node, version, digest, purges
            from node join plan on (node_id, version) = (node.id, desired_version) join site on site.id = site_id
            where node.id = any (?::text[])\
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

  /** The hash of the objects in a node's desired plan, which are its first part. */
  private Optional<String> objectsPart(String node) {
    return desired(List.of(node)).stream()
        .findAny()
        .map(plan -> JsonMapper.shared().readTree(manifest(plan)).at("/parts/0/sha256").asString());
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
            insert into plan (node_id, version, digest, manifest, objects, rules, tiles, held_bytes, fetch_bytes,
              dropped_segments, job_id, created_at)
            values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)\
            """)
        .params(
            manifest.node(),
            manifest.version(),
            digest,
            Wire.write(manifest),
            draft.objects().objects().size(),
            draft.rules().rules().size(),
            draft.tiles().count(),
            manifest.heldBytes(),
            manifest.fetchBytes(),
            manifest.droppedSegments(),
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
