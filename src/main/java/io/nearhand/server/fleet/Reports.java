package io.nearhand.server.fleet;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.ByteSize;
import io.nearhand.engine.model.Ids;
import io.nearhand.engine.model.Request;
import io.nearhand.formats.Times;
import io.nearhand.protocol.Report;
import io.nearhand.server.history.History;
import io.nearhand.server.history.HistoryWriter;
import io.nearhand.server.video.ReportedViews;
import io.nearhand.server.video.Videos;
import io.nearhand.server.video.Views;
import io.nearhand.server.web.Refusal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Takes nodes' reports into the history and the roll-up, each exactly once. */
@Service
class Reports {
  private static final int MAX_REQUESTS = 100_000;

  /** {@code duplicate} says that the batch had come before, and was not counted again. */
  public record Receipt(String batchId, int requests, boolean duplicate) {}

  private record Checked(Request request, Instant time, boolean hit) {}

  private final JdbcClient jdbc;
  private final Nodes nodes;
  private final History history;
  private final Videos videos;
  private final Views views;

  Reports(JdbcClient jdbc, Nodes nodes, History history, Videos videos, Views views) {
    this.videos = videos;
    this.views = views;
    this.jdbc = jdbc;
    this.nodes = nodes;
    this.history = history;
  }

  /** Stores the whole report or, if any of it is wrong, nothing. */
  @Transactional
  Receipt accept(String nodeId, Report report) {
    Node node = nodes.get(nodeId);
    String batchId = Ids.check("batchId", report.batchId());
    if (report.appliedVersion() != null && report.appliedVersion() < 0) {
      throw new BadInputException("appliedVersion is negative");
    }
    List<Checked> requests = check(requireNonNullElse(report.requests(), List.of()));
    HistoryWriter writer = history.writer(node.site());
    if (jdbc.sql(
                "insert into report (node_id, batch_id, source, requests) values (?, ?, ?, ?) on"
                    + " conflict do nothing")
            .params(node.id(), batchId, writer.source(), requests.size())
            .update()
        == 0) {
      return new Receipt(batchId, requests.size(), true);
    }
    ReportedViews tiles =
        new ReportedViews(
            videos.urlsFor(
                node.site(),
                requests.stream().map(each -> each.request().object()).distinct().toList()));
    for (Checked each : requests) {
      // Without a visit, all that one batch asks of a video counts as one viewer's.
      String viewer =
          each.request().visit() == null
              ? "batch " + writer.source()
              : "visit " + each.request().visit();
      writer.addReported(
          each.request(),
          node.id(),
          each.hit(),
          tiles.add(each.request().object(), viewer, each.time()));
    }
    tiles.store(node.site(), views);
    writer.finish();
    nodes.reported(node.id(), report.appliedVersion());
    rollUp(node, requests);
    return new Receipt(batchId, requests.size(), false);
  }

  /** A request without a size counts at its object's, or as one byte if that is unknown too. */
  private void rollUp(Node node, List<Checked> requests) {
    jdbc.sql(
            """
            insert into measured
            select :site, date_bin('5 minutes', served.time, timestamptz '2000-01-01 00:00Z'), :node, :capacity,
              count(*), count(*) filter (where hit), sum(bytes), coalesce(sum(bytes) filter (where hit), 0)
            from unnest(:times::timestamptz[], :objects::text[], :sizes::bigint[], :hits::boolean[]) served (time, id, size, hit)
            left join object on object.site_id = :site and object.id = served.id,
            lateral coalesce(served.size, object.size, 1) bytes
            group by 2
            on conflict (site_id, time, node_id, capacity_bytes) do update set
              requests = measured.requests + excluded.requests,
              hits = measured.hits + excluded.hits,
              requested_bytes = measured.requested_bytes + excluded.requested_bytes,
              hit_bytes = measured.hit_bytes + excluded.hit_bytes\
            """)
        .param("site", node.site())
        .param("node", node.id())
        .param("capacity", node.capacityBytes())
        .param(
            "times", requests.stream().map(each -> each.time().toString()).toArray(String[]::new))
        .param(
            "objects",
            requests.stream().map(each -> each.request().object()).toArray(String[]::new))
        .param("sizes", requests.stream().map(each -> each.request().size()).toArray(Long[]::new))
        .param("hits", requests.stream().map(Checked::hit).toArray(Boolean[]::new))
        .update();
  }

  private static List<Checked> check(List<Report.@Nullable Served> served) {
    if (served.size() > MAX_REQUESTS) {
      throw new Refusal(
          HttpStatus.CONTENT_TOO_LARGE,
          "a report holds at most " + MAX_REQUESTS + " requests; split it");
    }
    List<Checked> checked = new ArrayList<>();
    for (Report.Served each : served) {
      try {
        checked.add(check(each));
      } catch (BadInputException e) {
        throw new BadInputException("requests[" + checked.size() + "]: " + e.getMessage(), e);
      }
    }
    return checked;
  }

  private static Checked check(Report.@Nullable Served served) {
    if (served == null || served.hit() == null) {
      throw new BadInputException("hit is missing");
    }
    if (served.size() != null && (served.size() < 0 || served.size() > ByteSize.MAX)) {
      throw new BadInputException("size " + served.size() + " is not between 0 and 1PiB");
    }
    Instant time = parseTime(Ids.check("time", served.time()));
    String visit =
        served.visit() == null || served.visit().isBlank()
            ? null
            : Ids.check("visit", served.visit());
    return new Checked(
        new Request(Ids.check("object", served.object()), time, visit, served.size(), null, null),
        time,
        served.hit());
  }

  private static Instant parseTime(String text) {
    try {
      return Times.check(OffsetDateTime.parse(text).toInstant().truncatedTo(ChronoUnit.MILLIS));
    } catch (DateTimeException e) {
      throw new BadInputException(
          "time " + quote(text) + " is not ISO 8601 with a zone, such as 2026-03-31T14:05:00Z", e);
    }
  }
}
