package io.nearhand.server.fleet;

import io.micrometer.core.instrument.MeterRegistry;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.protocol.Manifest;
import io.nearhand.protocol.Part;
import io.nearhand.protocol.Purges;
import io.nearhand.protocol.Report;
import io.nearhand.server.web.Refusal;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/api/v1/nodes/{node}")
@Tag(name = "Edge", description = "What a node calls, with its own token.")
class EdgeApi {

  private final Nodes nodes;
  private final Plans plans;
  private final Polls polls;
  private final Reports reports;

  private final SitePurges purges;
  private final MeterRegistry metrics;

  EdgeApi(
      Nodes nodes,
      Plans plans,
      Polls polls,
      Reports reports,
      SitePurges purges,
      MeterRegistry metrics) {
    this.metrics = metrics;
    this.purges = purges;
    this.nodes = nodes;
    this.plans = plans;
    this.polls = polls;
    this.reports = reports;
  }

  @GetMapping("/plan")
  @Operation(
      summary =
          "Poll for the node's plan, waiting up to `wait` seconds (at most 300) for a new one")
  @ApiResponse(
      responseCode = "200",
      description = "The manifest, with an ETag",
      content = @Content(schema = @Schema(implementation = Manifest.class)))
  @ApiResponse(
      responseCode = "304",
      description = "The plan in If-None-Match still holds",
      content = @Content)
  @ApiResponse(responseCode = "404", description = "The node has no plan yet", content = @Content)
  void plan(
      @PathVariable String node,
      @RequestParam(name = "wait", defaultValue = "0") int waitSeconds,
      @RequestParam(required = false) @Nullable Long purged,
      @RequestHeader(name = HttpHeaders.IF_NONE_MATCH, required = false)
          @Nullable String ifNoneMatch,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    if (waitSeconds < 0) {
      throw new BadInputException("wait is negative");
    }
    // PollFilter has taken all the polls that may wait.
    polls.take(
        new Polls.Poll(nodes.get(node).id(), ifNoneMatch, purged, () -> true),
        Duration.ZERO,
        request,
        response);
  }

  @GetMapping("/purges")
  @Operation(summary = "List up to 1,000 of the site's purges that come `after` a number")
  Purges purgesAfter(@PathVariable String node, @RequestParam(defaultValue = "0") long after) {
    return purges.after(nodes.get(node).site(), after);
  }

  @GetMapping("/parts/{sha256}")
  @Operation(summary = "Fetch a part that one of the node's plans names")
  @ApiResponse(
      responseCode = "200",
      description = "The part",
      content =
          @Content(
              schema =
                  @Schema(
                      oneOf = {
                        Part.Objects.class,
                        Part.Rules.class,
                        Part.Descriptions.class,
                        Part.Apps.class,
                        Part.Forecast.class,
                        Part.TileMap.class
                      })))
  ResponseEntity<byte[]> part(@PathVariable String node, @PathVariable String sha256) {
    return ResponseEntity.ok()
        .contentType(MediaType.APPLICATION_JSON)
        .cacheControl(CacheControl.maxAge(Duration.ofDays(365)).cachePrivate().immutable())
        .body(plans.part(node, sha256).orElseThrow(() -> Refusal.notFound("part", sha256)));
  }

  @PostMapping("/reports")
  @Operation(
      summary =
          "Report served requests; the answer comes once they are committed, and a batchId counts"
              + " once")
  Reports.Receipt report(@PathVariable String node, @RequestBody Report report) {
    Reports.Receipt receipt = reports.accept(node, report);
    metrics
        .counter("nearhand.reports", "duplicate", Boolean.toString(receipt.duplicate()))
        .increment();
    metrics
        .counter("nearhand.reported.requests")
        .increment(receipt.duplicate() ? 0 : receipt.requests());
    return receipt;
  }
}
