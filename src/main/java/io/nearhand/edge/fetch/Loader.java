package io.nearhand.edge.fetch;

import io.nearhand.edge.plan.Wanted;
import io.nearhand.edge.store.Label;
import io.nearhand.edge.store.Stored;
import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Brings whole objects into the store, and of layered ones only the layers that are missing. */
public final class Loader {
  /**
   * How a load went.
   *
   * @param bytes what came from the origin for it
   * @param problem why the store does not have it; null if it does
   */
  public record Loaded(long bytes, @Nullable String problem) {}

  private final Fetches fetches;

  public Loader(Fetches fetches) {
    this.fetches = fetches;
  }

  /** The layers of a version, or the one copy of a plain object, as far as they are stored. */
  public List<Stored> stored(Wanted wanted) {
    List<Stored> copies = new ArrayList<>();
    for (int layer = Math.min(1, wanted.version()); layer <= wanted.version(); layer++) {
      Stored copy = fetches.stock.find(Wanted.layerKey(wanted.key(), layer), Upstream.ownFields());
      if (copy != null) {
        copies.add(copy);
      }
    }
    return copies;
  }

  /** Whether the copies are all that is wanted, and cut from one state of the origin's file. */
  public static boolean areWhole(Wanted wanted, List<Stored> copies) {
    return copies.size() == Math.max(1, wanted.version())
        && copies.stream().map(copy -> copy.head().validator()).distinct().count() == 1;
  }

  public boolean isFresh(Wanted wanted) {
    List<Stored> copies = stored(wanted);
    return areWhole(wanted, copies) && copies.stream().allMatch(this::isFresh);
  }

  public Future<Loaded> load(Wanted wanted, Order.Cause cause) {
    return from(Math.min(1, wanted.version()), wanted, cause, 0)
        .compose(
            loaded -> {
              if (loaded.problem() != null
                  || wanted.version() < 2
                  || areWhole(wanted, stored(wanted))) {
                return Future.succeededFuture(loaded);
              }
              fetches.stock.remove(wanted.key()); // The file has changed between its layers.
              return from(1, wanted, cause, loaded.bytes());
            });
  }

  private Future<Loaded> from(int layer, Wanted wanted, Order.Cause cause, long bytes) {
    if (layer > wanted.version()) {
      return Future.succeededFuture(new Loaded(bytes, null));
    }
    String key = Wanted.layerKey(wanted.key(), layer);
    MultiMap fields = Upstream.ownFields();
    Stored known = fetches.stock.find(key, fields);
    if (known != null && isFresh(known)) {
      return from(layer + 1, wanted, cause, bytes);
    }
    Fetch other = fetches.joinable(key, fields, List.of());
    Fetch fetch =
        other == null
            ? fetches.start(new Order(key, fields, cause, known, null), unused -> {})
            : other;
    if (cause == Order.Cause.USER) {
      fetch.hurry();
    }
    return fetch
        .outcome()
        .compose(
            stored -> {
              long sum = bytes + (other == null ? fetch.receivedBytes() : 0);
              return stored && fetches.store.has(key)
                  ? from(layer + 1, wanted, cause, sum)
                  : fetch
                      .arrival()
                      .transform(
                          arrival -> Future.succeededFuture(new Loaded(sum, problem(arrival))));
            });
  }

  private boolean isFresh(Stored copy) {
    return copy.head().freshMillis(fetches.clock.millis()) > 0;
  }

  private static String problem(AsyncResult<Fetch.Arrival> arrival) {
    if (arrival.failed()) {
      return "the origin cannot be reached";
    }
    int status = arrival.result().head().status();
    Label label = arrival.result().label();
    if (status != 200 && status != 206) {
      return "the origin answers " + status;
    }
    return label == null || label.head().freshMillis(label.head().receivedAt()) <= 0
        ? "the origin's answer may not be stored, or gives no lifetime"
        : "it was cut off, or there is no room for it";
  }
}
