package io.nearhand.engine.prefetch;

import io.nearhand.engine.mining.Rule;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Settings;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.Supplier;

/**
 * Proposes objects to fetch ahead, in a replay or on a node. It is used by one thread at a time.
 */
@FunctionalInterface
public interface Prefetcher {
  /** Proposes nothing. */
  Prefetcher NONE = (object, visit, hit, now, fetch) -> {};

  /** Makes a prefetcher for one cache. The rules are mined only if it asks for them. */
  @FunctionalInterface
  interface Factory {
    Prefetcher create(Supplier<List<Rule>> rules, Catalogue catalogue, Settings settings);
  }

  /**
   * Hears of one request, and passes what it wants fetched to {@code fetch}, best first. The cache
   * passes over what it holds already or cannot afford.
   */
  void requested(int object, int visit, boolean hit, long now, IntConsumer fetch);
}
