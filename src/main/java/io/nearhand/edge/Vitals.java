package io.nearhand.edge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.edge.link.Uplink;
import io.nearhand.edge.proxy.Proxy;
import io.nearhand.engine.replay.Tally;
import io.nearhand.protocol.Report;
import io.nearhand.protocol.Wire;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A node's health, and its metrics in Prometheus's text format. */
final class Vitals {
  /** {@code server} is {@code connected}, {@code unreachable} or {@code none}. */
  record Health(String status, String server, @Nullable Long appliedVersion, String fill) {}

  private final Workings node;
  private final @Nullable Uplink uplink;

  Vitals(Workings node, @Nullable Uplink uplink) {
    this.node = node;
    this.uplink = uplink;
  }

  /** A node is up once it can serve, with or without its server. */
  Proxy.Page health() {
    boolean up = !node.draining && !node.stock.directions().origins().roots().isEmpty();
    Health health =
        new Health(
            up ? "UP" : node.draining ? "DRAINING" : "DOWN",
            uplink == null ? "none" : uplink.isConnected() ? "connected" : "unreachable",
            uplink == null ? null : uplink.appliedVersion(),
            node.filler.state());
    return new Proxy.Page(
        up ? 200 : 503, "application/json", new String(Wire.write(health), UTF_8));
  }

  Proxy.Page metrics() {
    Tally served = node.journal.total();
    Report.Ahead ahead = node.stock.speculation().totals();
    Uplink.Holding holding = node.holding();
    StringBuilder text = new StringBuilder();
    add(text, "requests_total", served.requests(), "GETs that were answered with an object.");
    add(text, "hits_total", served.hits(), "Those whose body came from the store.");
    add(text, "requested_bytes_total", served.requestedBytes(), "The bytes that they asked for.");
    add(text, "hit_bytes_total", served.hitBytes(), "The bytes of the hits.");
    add(
        text,
        "origin_failures_total",
        node.journal.failures(),
        "Requests that got no answer from the origin.");
    add(text, "filled_bytes_total", ahead.filledBytes(), "Bytes fetched for the plan.");
    add(
        text,
        "prefetched_bytes_total",
        ahead.prefetchedBytes(),
        "Bytes fetched for the prefetcher.");
    add(
        text,
        "used_prefetch_bytes_total",
        ahead.usedPrefetchBytes(),
        "Those that were then asked for.");
    add(
        text,
        "wasted_prefetch_bytes_total",
        ahead.wastedPrefetchBytes(),
        "Those that left unused.");
    add(
        text,
        "store_write_failures_total",
        node.store.writeFailures(),
        "Failed writes, as on a full disk.");
    add(text, "capacity_bytes", node.stock.directions().capacityBytes(), "The room for bodies.");
    add(text, "resident_bytes", node.store.bytes(), "The bodies in the store.");
    add(text, "resident_objects", node.store.all().size(), "The keys in the store.");
    add(text, "memory_bytes", node.store.hotBytes(), "The bodies that are in memory too.");
    add(text, "planned_objects", holding.plannedObjects(), "What the plan asks the node to hold.");
    add(
        text,
        "planned_resident",
        requireNonNull(holding.plannedResident()),
        "What it holds of that.");
    add(text, "connections", node.proxy.connections(), "Open connections of clients.");
    if (node.dns != null) {
      add(text, "dns_queries_total", node.dns.answered(), "DNS queries that were taken.");
      add(
          text,
          "dns_dropped_total",
          node.dns.dropped(),
          "Those from other networks, or past the rate.");
    }
    if (uplink != null) {
      add(
          text,
          "plan_version",
          requireNonNullElse(uplink.appliedVersion(), 0L),
          "The applied plan, or 0.");
      add(
          text,
          "server_connected",
          uplink.isConnected() ? 1 : 0,
          "Whether the last poll was answered.");
      add(text, "spool_bytes", uplink.spooledBytes(), "Reports that the server has not confirmed.");
      add(
          text,
          "unreported_requests_total",
          uplink.droppedRequests(),
          "Requests dropped from the spool.");
    }
    return new Proxy.Page(200, "text/plain; version=0.0.4; charset=utf-8", text.toString());
  }

  private static void add(StringBuilder text, String name, long value, String help) {
    text.append(
        String.format(
            Locale.ROOT,
            "# HELP %1$s %2$s\n# TYPE %1$s %3$s\n%1$s %4$d\n",
            "nearhand_edge_" + name,
            help,
            name.endsWith("_total") ? "counter" : "gauge",
            value));
  }
}
