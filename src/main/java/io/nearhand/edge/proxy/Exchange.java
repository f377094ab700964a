package io.nearhand.edge.proxy;

import io.nearhand.edge.fetch.Fetch;
import io.nearhand.edge.fetch.Order;
import io.nearhand.edge.http.Conditions;
import io.nearhand.edge.http.Directives;
import io.nearhand.edge.http.Head;
import io.nearhand.edge.http.Range;
import io.nearhand.edge.http.Reuse;
import io.nearhand.edge.store.Claim;
import io.nearhand.edge.store.Label;
import io.nearhand.edge.store.Stored;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One GET or HEAD, from its look-up to its answer (RFC 9111, section 4). */
final class Exchange {
  /** A range that starts later than this does not wait for the whole body to get there. */
  private static final long NEAR_BYTES = 1 << 20;

  private static final int MAX_ATTEMPTS = 3;

  private final Services node;
  private final Asked asked;
  private final MultiMap fields;
  private final Directives wishes;
  private int attempts;

  Exchange(Services node, Asked asked) {
    this.node = node;
    this.asked = asked;
    fields = asked.fields();
    wishes =
        Directives.parse(
            fields.contains(HttpHeaders.CACHE_CONTROL)
                ? fields.getAll(HttpHeaders.CACHE_CONTROL)
                : List.of());
  }

  void start() {
    long now = node.clock().millis();
    Stored copy = node.stock().find(asked.key(), fields);
    if (++attempts > MAX_ATTEMPTS || Conditions.needOrigin(fields)) {
      new Relay(node, asked).start("fwd=bypass");
    } else if (copy != null && isGood(copy.label(), now)) {
      serve(copy, copy.head(), "hit");
    } else if (copy != null && Reuse.whileRevalidating(wishes, copy.head(), now)) {
      serve(copy, copy.head(), "hit; detail=stale-while-revalidate");
      if (joinable(copy.head().vary()) == null) {
        node.fetches().start(order(copy), unused -> {});
      }
    } else if (wishes.has("only-if-cached")) {
      Reply.plain(asked.request(), 504, "The cache does not have this.");
    } else {
      miss(copy);
    }
  }

  /** An app's own TTL stands in for the origin's, unless the origin insists on validation. */
  private boolean isGood(Label label, long now) {
    Claim claim = asked.claim();
    if (claim == null || label.head().status() != 200 || !Reuse.mayBeStale(label.head())) {
      return Reuse.isFreshFor(wishes, label.head(), now);
    }
    return !wishes.has("no-cache")
        && label.goodMillis(now) > 0
        && label.head().ageMillis(now) < claim.ttlMillis();
  }

  private void miss(@Nullable Stored stale) {
    List<Stored> others = node.store().variants(asked.key());
    String reason =
        stale != null ? "fwd=stale" : others.isEmpty() ? "fwd=uri-miss" : "fwd=vary-miss";
    List<String> vary = others.isEmpty() ? List.of() : others.get(0).head().vary();
    boolean unshared = node.fetches().isUnshared(asked.key());
    boolean partial = Conditions.ANSWERED.stream().anyMatch(fields::contains);
    if (asked.request().method().equals(HttpMethod.HEAD)
        || (unshared && partial && stale == null)) {
      new Relay(node, asked).start(reason);
    } else if (Range.start(fields) > NEAR_BYTES && stale == null) {
      new Relay(node, asked).start(reason).onSuccess(head -> completeBehind(head, vary));
    } else {
      share(stale, reason, unshared || wishes.has("no-cache") ? null : joinable(vary), true);
    }
  }

  /** After a far range has passed through, fetches the whole for the next one. */
  private void completeBehind(Head part, List<String> vary) {
    long size = Relay.sizeOf(part);
    if (part.status() == 206
        && size >= 0
        && size <= node.stock().directions().capacityBytes() / 2
        && Reuse.mayStore(fields, part.asWhole())
        && part.freshMillis(node.clock().millis()) > 0
        && joinable(vary) == null) {
      node.fetches().start(order(null), unused -> {});
    }
  }

  /** Waits for another request's fetch, or else starts one. */
  private void share(@Nullable Stored stale, String reason, @Nullable Fetch other, boolean first) {
    if (other == null) {
      node.fetches()
          .start(
              order(stale),
              own ->
                  own.arrival()
                      .onComplete(
                          arrival -> answer(own, arrival, arrival.head(), stale, reason),
                          cause -> fail(stale, cause)));
      return;
    }
    other.hurry();
    boolean complete =
        other.arrival().succeeded() && other.arrival().result().download().hasEnded();
    other
        .arrival()
        .onComplete(
            arrival -> {
              Label label = arrival.label();
              if (label == null || !isGood(label, node.clock().millis())) {
                share(stale, reason, null, false);
              } else if (label.matches(fields)) {
                answer(
                    other, arrival, label.head(), stale, complete ? "hit" : reason + "; collapsed");
              } else {
                share(stale, reason, first ? joinable(label.head().vary()) : null, false);
              }
            },
            cause -> fail(stale, cause));
  }

  private void answer(
      Fetch fetch, Fetch.Arrival arrival, Head head, @Nullable Stored stale, String status) {
    long now = node.clock().millis();
    if (arrival.confirmed() != null) {
      serve(arrival.confirmed(), head, status + "; fwd-status=304");
    } else if (stale != null && isError(head) && Reuse.despiteError(wishes, stale.head(), now)) {
      serve(
          stale,
          stale.head(),
          status + "; fwd-status=" + head.status() + "; detail=stale-if-error");
    } else {
      node.note(asked, 0, head, arrival.length(), status.equals("hit"), fetch::admit);
      boolean stored = arrival.download().isKept() && !status.equals("hit");
      new Reply(asked.request(), head, stored ? status + "; stored" : status, now)
          .select(head, arrival.download().reader(), arrival.length());
    }
  }

  private void fail(@Nullable Stored stale, Throwable cause) {
    if (cause instanceof Fetch.Superseded) {
      start();
    } else if (stale != null
        && Reuse.whileDisconnected(wishes, stale.head(), node.clock().millis())) {
      serve(stale, stale.head(), "fwd=stale; detail=origin-unreachable");
    } else {
      node.fail(asked, cause);
    }
  }

  /** If the copy turns out to be damaged or gone, the request starts again without it. */
  private void serve(Stored copy, Head head, String status) {
    node.store()
        .open(copy)
        .onComplete(
            body -> {
              new Reply(asked.request(), head, status, node.clock().millis())
                  .select(head, body, copy.size());
              node.note(asked, 0, head, copy.size(), true, () -> {});
            },
            cause -> start());
  }

  private @Nullable Fetch joinable(List<String> vary) {
    return node.fetches().joinable(asked.key(), fields, vary);
  }

  private Order order(@Nullable Stored stale) {
    return new Order(asked.key(), asked.unconditional(), Order.Cause.USER, stale, asked.claim());
  }

  private static boolean isError(Head head) {
    return head.status() == 500 || (head.status() >= 502 && head.status() <= 504);
  }
}
