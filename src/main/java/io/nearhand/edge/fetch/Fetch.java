package io.nearhand.edge.fetch;

import io.nearhand.edge.http.Conditions;
import io.nearhand.edge.http.Head;
import io.nearhand.edge.http.Range;
import io.nearhand.edge.http.Reuse;
import io.nearhand.edge.http.Variants;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.store.Claim;
import io.nearhand.edge.store.Download;
import io.nearhand.edge.store.Label;
import io.nearhand.edge.store.Stored;
import io.nearhand.protocol.DnsCache;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.http.HttpClientResponse;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One GET from the origin, which any number of requests may wait for. */
public final class Fetch {
  /**
   * The head of the origin's answer. Whoever wants its body must take a reader at once.
   *
   * @param head as it came, for the request that caused it
   * @param label as others may see it; null if they may not
   * @param confirmed the copy whose body it has, if the origin said 304
   */
  public record Arrival(
      Head head, @Nullable Label label, @Nullable Stored confirmed, Download download) {
    public long length() {
      return confirmed == null ? download.length() : confirmed.size();
    }
  }

  private final Fetches all;
  private final Order order;
  private final Wanted part;
  private final long requestedAt;
  private final long startedNanos = System.nanoTime();
  private final Promise<Arrival> arrival = Promise.promise();
  private final Promise<Boolean> outcome = Promise.promise();
  private @Nullable Label toStore;
  private @Nullable Download download;
  private boolean cancelled;
  private boolean awaited;
  private boolean oversized;

  Fetch(Fetches all, Order order) {
    this.all = all;
    this.order = order;
    part = Wanted.ofStoreKey(order.storeKey());
    requestedAt = all.clock.millis();
    awaited = order.cause() == Order.Cause.USER;
  }

  public Future<Arrival> arrival() {
    return arrival.future();
  }

  /** Whether the store has the answer, once that is settled. */
  public Future<Boolean> outcome() {
    return outcome.future();
  }

  /** Sets room aside, if the answer may be stored. Only the first call after the arrival counts. */
  public void admit() {
    Label label = toStore;
    toStore = null;
    if (label != null && download != null && !cancelled) {
      long length = download.length();
      if (length == Download.UNKNOWN || all.stock.reserve(label, length)) {
        download.keep(label, size -> mayKeep(size) && all.mayGrow());
      }
    }
  }

  /** A user waits for it from now on, so it is no longer held to the fill rate. */
  public void hurry() {
    awaited = true;
  }

  Order order() {
    return order;
  }

  boolean isAwaited() {
    return awaited;
  }

  long receivedBytes() {
    return download == null ? 0 : download.received();
  }

  /** What it has taken of the disk without room having been set aside. */
  long unreservedBytes() {
    return download != null && download.isKept() && download.length() == Download.UNKNOWN
        ? download.received()
        : 0;
  }

  boolean isJoinable() {
    return !cancelled && (download == null || download.isKept());
  }

  /** It only sets flags, since the engine may be in the middle of an eviction. */
  void cancel() {
    cancelled = true;
    if (download != null) {
      download.letGo();
    }
  }

  void start() {
    MultiMap fields = MultiMap.caseInsensitiveMultiMap().addAll(order.fields());
    if (order.stale() != null) {
      Conditions.validate(fields, order.stale().head());
    }
    if (part.version() > 0) {
      fields.set("Range", layer().asked());
    }
    all.upstream
        .get(part.key(), fields)
        .onSuccess(this::arrived)
        .onFailure(
            cause -> {
              outcome.complete(false);
              arrival.fail(cause);
            });
  }

  private void arrived(HttpClientResponse response) {
    Inflow inflow = new Inflow(all.vertx, all.store, response, all.upstream.patienceMillis());
    inflow.pace(
        bytes -> awaited || order.cause() != Order.Cause.FILL ? 0 : all.fillPace.delayAfter(bytes));
    Download body = inflow.download();
    download = body;
    long assumed = all.stock.directions().directory().ttlMillis(part.key(), all.defaultTtlMillis);
    Head head =
        Head.of(
            response.statusCode(), response.headers(), requestedAt, all.clock.millis(), assumed);
    Stored stale = order.stale();
    if (head.status() == 304 && stale != null) {
      confirm(stale, head, body);
      return;
    }
    Head whole = part.version() == 0 ? head : asLayer(head, body);
    boolean failed = head.status() >= 500 && stale != null;
    Label label = whole == null || failed || !inflow.isFramed() ? null : label(whole);
    toStore =
        (head.status() != 200 || mayKeep(body.length())) && label != null && isWorthKeeping(label)
            ? label
            : null;
    if (stale != null && toStore == null && !failed && Reuse.mayShare(order.fields(), head)) {
      all.store.remove(stale);
    }
    arrival.complete(new Arrival(head, label, null, body));
    admit();
    body.outcome().onSuccess(outcome::complete);
    body.advance();
  }

  private void confirm(Stored stale, Head news, Download empty) {
    Head head = stale.head().renewedBy(news);
    String tag = news.get("etag");
    String known = stale.head().get("etag");
    boolean same = tag == null || known == null || Conditions.areAlike(tag, known);
    Label label =
        same && !cancelled && head.vary().equals(stale.head().vary()) ? label(head) : null;
    if (label != null) {
      all.store.relabel(
          stale,
          new Label(
              label.key(),
              stale.label().variant(),
              label.head(),
              stale.label().ahead(),
              stale.label().originMillis(),
              label.claim()));
    }
    empty.advance();
    if (same) {
      arrival.complete(new Arrival(head, label, stale, empty));
    }
    if (label == null) {
      all.store.remove(stale);
    }
    outcome.complete(label != null);
    if (!same) {
      arrival.fail(new Superseded());
    }
  }

  /** Null if the answer is this request's alone. No other request gets its cookie in any case. */
  private @Nullable Label label(Head head) {
    if (!Reuse.mayStore(order.fields(), head)) {
      return null;
    }
    Claim before = order.stale() == null ? null : order.stale().label().claim();
    return new Label(
        order.storeKey(),
        Variants.of(head.vary(), order.fields()).intern(),
        head.with("set-cookie", null),
        order.cause() != Order.Cause.USER || part.version() > 0,
        (System.nanoTime() - startedNanos) / 1e6f,
        head.status() != 200 ? null : order.claim() == null ? before : order.claim());
  }

  /** Notes an object that is too large for apps, and keeps none that an app has asked for. */
  private boolean mayKeep(long size) {
    if (size > DnsCache.MAX_OBJECT_BYTES && !oversized) {
      oversized = true;
      all.onOversized.accept(order.storeKey());
    }
    return !oversized || order.claim() == null;
  }

  private boolean isWorthKeeping(Label label) {
    Head head = label.head();
    long now = all.clock.millis();
    return (order.cause() == Order.Cause.USER || head.status() == 200)
        && (label.goodMillis(now) > 0
            || head.freshMillis(now) > 0
            || head.validator() != null
            || head.directives().has("stale-while-revalidate")
            || head.directives().has("stale-if-error"));
  }

  /** Null unless it is exactly the layer, of a file that is as long as the catalogue says. */
  private @Nullable Head asLayer(Head head, Download body) {
    long total = layerSizes().stream().mapToLong(Long::longValue).sum();
    return head.status() == 206
            && layer().within(total).equals(head.get("content-range"))
            && body.length() == layer().length()
        ? head.asWhole()
        : null;
  }

  private Range layer() {
    return new Range(bytesOfLayers(part.version() - 1), bytesOfLayers(part.version()));
  }

  private long bytesOfLayers(int count) {
    return layerSizes().stream().limit(count).mapToLong(Long::longValue).sum();
  }

  private List<Long> layerSizes() {
    return all.stock.directions().directory().layersOf(part.key());
  }

  /** The origin has confirmed another copy than the stored one, so that must be fetched anew. */
  public static final class Superseded extends IOException {
    private static final long serialVersionUID = 1L;

    Superseded() {
      super("the origin confirmed another version than it was asked about");
    }
  }
}
