package io.nearhand.edge;

import io.nearhand.edge.dns.DnsServer;
import io.nearhand.edge.dns.DnsSettings;
import io.nearhand.edge.dns.KnownUrls;
import io.nearhand.edge.fetch.Fetches;
import io.nearhand.edge.fetch.Filler;
import io.nearhand.edge.fetch.Prefetches;
import io.nearhand.edge.fetch.Upstream;
import io.nearhand.edge.link.Pace;
import io.nearhand.edge.link.Uplink;
import io.nearhand.edge.plan.Directions;
import io.nearhand.edge.proxy.Journal;
import io.nearhand.edge.proxy.Proxy;
import io.nearhand.edge.stock.Stock;
import io.nearhand.edge.store.Store;
import io.nearhand.protocol.Purges;
import io.nearhand.protocol.Report;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node's parts, wired together. All of it is used on one event loop, so nothing needs a lock. */
final class Workings {
  final Store store;
  final Stock stock;
  final Fetches fetches;
  final Prefetches prefetches;
  final Filler filler;
  final Journal journal;
  final Proxy proxy;
  final @Nullable DnsServer dns;

  private final @Nullable KnownUrls urls;
  boolean draining;

  private final Clock clock;
  private Report.Ahead reported = new Report.Ahead(null, 0, 0, 0, 0);

  Workings(Vertx vertx, NodeSettings settings, Store store, Clock clock) {
    this.store = store;
    this.clock = clock;
    stock = new Stock(store, clock, Runtime.getRuntime().maxMemory() / 4);
    Upstream upstream =
        new Upstream(
            vertx, () -> stock.directions().origins(), settings.originPatience(), settings.trust());
    fetches =
        new Fetches(
            vertx,
            upstream,
            store,
            stock,
            clock,
            new Pace(settings.fill().bytesPerSecond()),
            settings.defaultTtl());
    prefetches = new Prefetches(fetches);
    stock.suppliedBy(prefetches);
    filler = new Filler(fetches, settings.fill());
    journal = new Journal(stock, clock);
    proxy = new Proxy(vertx, settings.listening(), store, stock, upstream, fetches, journal, clock);
    DnsSettings forApps = settings.dns();
    if (forApps == null) {
      urls = null;
      dns = null;
    } else {
      urls = new KnownUrls(store, clock);
      dns = new DnsServer(vertx, forApps, urls, clock);
      fetches.onOversized(urls::block);
      proxy.takeDelegations(forApps.clients()::contains);
    }
    vertx.setPeriodic(200, unused -> stock.tidy());
  }

  void follow(Directions directions) {
    stock.follow(directions);
    if (urls != null) {
      urls.nameBy(directions.directory().naming());
    }
    filler.restart();
  }

  /** Completes once the copies' files are gone. */
  Future<Boolean> purge(List<Purges.Purge> purges) {
    for (Purges.Purge purge : purges) {
      if (purge.prefix()) {
        stock.remove(key -> key.startsWith(purge.key()));
      } else {
        stock.remove(purge.key());
      }
    }
    filler.review();
    return store.flush();
  }

  Uplink.Holding holding() {
    Directions directions = stock.directions();
    return new Uplink.Holding(
        (long) store.all().size(),
        store.bytes(),
        directions.wanted().size() + directions.foreign(),
        directions.wanted().stream().filter(stock::isResident).count(),
        filler.state(),
        directions.foreign() == 0
            ? filler.problem()
            : directions.foreign() + " of the plan's objects lie outside the site's origins",
        dns == null ? null : new Report.Shares(store.appBytes(), stock.figures().get("gini")));
  }

  /** Hands what has happened since the last report to the uplink. */
  void report(Uplink uplink) {
    Report.Ahead total = stock.speculation().totals();
    Report.Ahead ahead =
        total.equals(reported)
            ? null
            : new Report.Ahead(
                clock.instant().toString(),
                total.filledBytes() - reported.filledBytes(),
                total.prefetchedBytes() - reported.prefetchedBytes(),
                total.usedPrefetchBytes() - reported.usedPrefetchBytes(),
                total.wastedPrefetchBytes() - reported.wastedPrefetchBytes());
    reported = total;
    Report report = uplink.report(journal.take(), ahead, holding());
    if (report != null) {
      uplink.spoolLater(report);
    }
  }
}
