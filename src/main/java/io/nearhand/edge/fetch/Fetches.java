package io.nearhand.edge.fetch;

import io.nearhand.edge.http.Variants;
import io.nearhand.edge.link.Pace;
import io.nearhand.edge.stock.Stock;
import io.nearhand.edge.store.Label;
import io.nearhand.edge.store.Store;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import it.unimi.dsi.fastutil.ints.IntLinkedOpenHashSet;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The fetches that are under way, so that misses for one key can share one. */
public final class Fetches {
  private static final int MAX_UNSHARED = 2000;

  final Vertx vertx;
  final Upstream upstream;
  final Store store;
  final Stock stock;
  final Clock clock;
  final Pace fillPace;
  final long defaultTtlMillis;

  Consumer<String> onOversized = key -> {};

  private final Map<String, List<Fetch>> underWay = new HashMap<>();
  private final IntLinkedOpenHashSet unshared = new IntLinkedOpenHashSet(); // Hashes of keys.

  public Fetches(
      Vertx vertx,
      Upstream upstream,
      Store store,
      Stock stock,
      Clock clock,
      Pace fillPace,
      Duration defaultTtl) {
    this.vertx = vertx;
    this.upstream = upstream;
    this.store = store;
    this.stock = stock;
    this.clock = clock;
    this.fillPace = fillPace;
    this.defaultTtlMillis = defaultTtl.toMillis();
  }

  /** Sets who hears of the keys whose objects are too large for apps to delegate. */
  public void onOversized(Consumer<String> listener) {
    onOversized = listener;
  }

  /** Starts a fetch. {@code listener} gets it before anything can have arrived. */
  public Fetch start(Order order, Consumer<Fetch> listener) {
    Fetch fetch = new Fetch(this, order);
    underWay.computeIfAbsent(order.storeKey(), key -> new ArrayList<>(1)).add(fetch);
    fetch.arrival().onSuccess(arrival -> noteSharing(order, arrival));
    fetch.outcome().onSuccess(stored -> ended(fetch));
    listener.accept(fetch);
    fetch.start();
    return fetch;
  }

  /** A fetch whose answer may serve a request too, as far as is known what the key varies on. */
  public @Nullable Fetch joinable(String storeKey, MultiMap request, List<String> vary) {
    for (Fetch fetch : underWay.getOrDefault(storeKey, List.of())) {
      if (fetch.isJoinable()
          && Variants.of(vary, request).equals(Variants.of(vary, fetch.order().fields()))) {
        return fetch;
      }
    }
    return null;
  }

  /** Whether a key's last answer could serve nobody else, so that waiting for one is a loss. */
  public boolean isUnshared(String key) {
    return unshared.contains(key.hashCode());
  }

  public void cancel(String storeKey) {
    underWay.getOrDefault(storeKey, List.of()).forEach(Fetch::cancel);
  }

  public List<String> keys() {
    return List.copyOf(underWay.keySet());
  }

  /** Whether a user is waiting for the origin. */
  boolean isAwaited() {
    return all().anyMatch(Fetch::isAwaited);
  }

  /** Bodies of unknown length may together take as much again as the capacity. */
  boolean mayGrow() {
    return all().mapToLong(Fetch::unreservedBytes).sum() <= stock.directions().capacityBytes();
  }

  private Stream<Fetch> all() {
    return underWay.values().stream().flatMap(List::stream);
  }

  private void noteSharing(Order order, Fetch.Arrival arrival) {
    Label label = arrival.label();
    int hash = order.storeKey().hashCode();
    if (label != null
        && Math.max(label.goodMillis(clock.millis()), label.head().freshMillis(clock.millis()))
            > 0) {
      unshared.remove(hash);
    } else if (arrival.head().status() < 500
        && unshared.addAndMoveToLast(hash)
        && unshared.size() > MAX_UNSHARED) {
      unshared.removeFirstInt();
    }
  }

  private void ended(Fetch fetch) {
    String key = fetch.order().storeKey();

    underWay.computeIfPresent(
        key, (unused, some) -> some.remove(fetch) && some.isEmpty() ? null : some);
    if (store.has(key) || !underWay.containsKey(key)) {
      stock.settle(key);
    }
  }
}
