package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Eviction;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.cache.Ranking.Kept;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetcher;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Scores a plan on the end of a history. Every cache first serves the earlier part, so that LRU
 * starts as warm as the plan does. The bound is a cache without limit: only first requests miss.
 */
public final class ObjectBacktest {
  private static final int MIN_SLICE_REQUESTS = 200;

  private final Requests requests;
  private final int learned;
  private final long[] sizes;

  /** The first {@code learned} requests are the past; the rest are scored. */
  public ObjectBacktest(Requests requests, int learned, long[] sizes) {
    this.requests = requests;
    this.learned = learned;
    this.sizes = sizes;
  }

  /** Scores objects and a prefetcher that were chosen from the past alone. */
  public List<Slice> score(
      long capacityBytes,
      Eviction eviction,
      List<Kept> objects,
      Prefetcher prefetcher,
      double prefetchBudget) {
    SimulatedNode plan = warmed(capacityBytes, eviction);
    plan.apply(objects, prefetcher, prefetchBudget, requests.epochMillis(learned));
    SimulatedNode lru = warmed(capacityBytes, Evictions.LIVE.get("lru").factory().get());
    SimulatedNode bound = warmed(Long.MAX_VALUE, Evictions.LIVE.get("fifo").factory().get());
    List<Slice> slices = new ArrayList<>();
    int[] edges = Slice.edges(learned, requests.length(), MIN_SLICE_REQUESTS);
    for (int i = 1; i < edges.length; i++) {
      int from = edges[i - 1];
      slices.add(
          new Slice(
              Instant.ofEpochMilli(requests.epochMillis(from)),
              plan.play(requests, from, edges[i]),
              lru.play(requests, from, edges[i]),
              bound.play(requests, from, edges[i])));
    }
    return slices;
  }

  private SimulatedNode warmed(long capacityBytes, Eviction eviction) {
    SimulatedNode node = new SimulatedNode(new Cache(capacityBytes, eviction), sizes);
    node.play(requests, 0, learned);
    return node;
  }
}
