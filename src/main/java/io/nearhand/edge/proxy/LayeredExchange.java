package io.nearhand.edge.proxy;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.edge.fetch.Inflow;
import io.nearhand.edge.fetch.Loader;
import io.nearhand.edge.fetch.Order;
import io.nearhand.edge.http.Head;
import io.nearhand.edge.http.Reuse;
import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.store.Body;
import io.nearhand.edge.store.Download;
import io.nearhand.edge.store.Store;
import io.nearhand.edge.store.Stored;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import java.util.List;

/**
 * A GET of an object with layers. Version n is the first n layers of its file, and each layer is
 * fetched by range and stored by itself. Where that cannot be, the file's start passes through.
 */
final class LayeredExchange {
  private static final String VERSION = "Nearhand-Version";

  private final Services node;
  private final Asked asked;
  private final Loader loader;
  private final List<Long> layers;

  LayeredExchange(Services node, Asked asked, List<Long> layers) {
    this.node = node;
    this.asked = asked;
    this.layers = layers;
    loader = new Loader(node.fetches());
  }

  void start() {
    String named = requireNonNullElse(asked.fields().get(VERSION), Integer.toString(layers.size()));
    if (!named.matches("[1-9]\\d{0,5}") || Integer.parseInt(named) > layers.size()) {
      Reply.plain(
          asked.request(),
          400,
          VERSION + " must be from 1 to " + layers.size() + " for this object.");
      return;
    }
    Wanted wanted = new Wanted(asked.key(), Integer.parseInt(named), false);
    if (loader.isFresh(wanted)) {
      serve(wanted, true);
    } else if (asked.fields().contains(HttpHeaders.AUTHORIZATION)) {
      pass(wanted);
    } else {
      loader.load(wanted, Order.Cause.USER).onSuccess(loaded -> serve(wanted, false));
    }
  }

  private void serve(Wanted wanted, boolean hit) {
    List<Stored> copies = loader.stored(wanted);
    long now = node.clock().millis();
    if (!Loader.areWhole(wanted, copies)
        || !copies.stream()
            .allMatch(
                copy ->
                    copy.label().matches(asked.fields())
                        && (copy.head().freshMillis(now) > 0 || Reuse.mayBeStale(copy.head())))) {
      pass(wanted);
      return;
    }
    List<Future<Body>> bodies = copies.stream().map(node.store()::open).toList();
    Future.join(bodies)
        .onComplete(
            all -> {
              if (all.succeeded()) {
                answer(
                    wanted,
                    copies.get(0).head(),
                    hit,
                    joined(bodies.stream().map(Future::result).toList()),
                    Store.size(copies));
              } else {
                bodies.forEach(body -> body.onSuccess(Body::close));
                pass(wanted);
              }
            });
  }

  private void pass(Wanted wanted) {
    long requestedAt = node.clock().millis();
    node.upstream()
        .get(asked.key(), asked.unconditional().remove("accept-encoding"))
        .onFailure(cause -> node.fail(asked, cause))
        .onSuccess(
            response -> {
              Head head =
                  Head.of(
                      response.statusCode(),
                      response.headers(),
                      requestedAt,
                      node.clock().millis(),
                      0);
              Download body =
                  new Inflow(node.vertx(), node.store(), response, node.upstream().patienceMillis())
                      .download();
              boolean cut = head.status() == 200 && wanted.version() < layers.size();
              long start = layers.stream().limit(wanted.version()).mapToLong(Long::longValue).sum();
              answer(wanted, head, false, body.reader(), cut ? start : body.length());
              body.advance();
            });
  }

  private void answer(Wanted wanted, Head whole, boolean hit, Body body, long length) {
    String tag = whole.get("etag");
    String vary = whole.get("vary");
    Head head =
        whole
            .with("Vary", vary == null ? VERSION : String.join(", ", whole.vary()) + ", " + VERSION)
            .with(
                "ETag",
                tag == null || wanted.version() == layers.size()
                    ? tag
                    : tag.replaceFirst("\"?$", "-v" + wanted.version() + "$0"));
    new Reply(asked.request(), head, hit ? "hit" : "fwd=partial", node.clock().millis())
        .select(head, body, length);
    node.note(asked, wanted.version(), head, length, hit, () -> {});
  }

  private Body joined(List<Body> parts) {
    return new Body() {
      @Override
      public Future<Buffer> read(long position) {
        int layer = 0;
        long within = position;
        for (; layer < parts.size() - 1 && within >= layers.get(layer); layer++) {
          within -= layers.get(layer);
        }
        return parts.get(layer).read(within);
      }

      @Override
      public void close() {
        parts.forEach(Body::close);
      }
    };
  }
}
