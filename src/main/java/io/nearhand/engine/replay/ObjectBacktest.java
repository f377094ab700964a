package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Eviction;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.prefetch.Prefetcher;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Scores a plan on the end of a history. Every cache first serves the earlier part, so that LRU
 * starts as warm as the plan does. The bound is a cache without limit.
 */
public final class ObjectBacktest {
  private static final int MIN_SLICE_REQUESTS = 200;

  private final Requests requests;
  private final int learned;
  private final Settings settings;

  /** The first {@code learned} requests are the past; the rest are scored. */
  public ObjectBacktest(Requests requests, int learned, Settings settings) {
    this.requests = requests;
    this.learned = learned;
    this.settings = settings;
  }

  /** Scores objects and a prefetcher that were chosen from the past alone. */
  public List<Slice> score(
      long capacityBytes,
      Eviction.Factory eviction,
      List<Ranking.Kept> objects,
      Prefetcher prefetcher,
      double prefetchBudget) {
    SimulatedNode plan = warmed(Cache.of(eviction, capacityBytes, requests.catalogue(), settings));
    plan.fill(objects, requests.epochMillis(learned));
    plan.prefetchWith(prefetcher, prefetchBudget);
    SimulatedNode lru =
        warmed(Cache.of(Evictions.LRU, capacityBytes, requests.catalogue(), settings));
    SimulatedNode bound = warmed(Evictions.unlimited(requests.catalogue()));
    List<Slice> slices = new ArrayList<>();
    int[] edges = Slice.edges(learned, requests.length(), MIN_SLICE_REQUESTS);
    for (int i = 1; i < edges.length; i++) {
      int from = edges[i - 1];
      slices.add(
          new Slice(
              Instant.ofEpochMilli(requests.epochMillis(from)),
              plan.play(from, edges[i]),
              lru.play(from, edges[i]),
              bound.play(from, edges[i])));
    }
    return slices;
  }

  private SimulatedNode warmed(Cache cache) {
    SimulatedNode node = new SimulatedNode(cache, requests);
    node.play(0, learned);
    return node;
  }
}
