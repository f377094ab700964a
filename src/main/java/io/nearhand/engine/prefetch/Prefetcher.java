package io.nearhand.engine.prefetch;

import java.util.function.IntConsumer;

/** Proposes objects to fetch ahead. It is used by one thread at a time. */
@FunctionalInterface
public interface Prefetcher {
  /** Proposes nothing. */
  Prefetcher NONE = (object, visit, hit, now, fetch) -> {};

  /**
   * Hears of one request, and passes what it wants fetched to {@code fetch}, best first. The cache
   * passes over what it holds already or cannot afford.
   */
  void requested(int object, int visit, boolean hit, long now, IntConsumer fetch);
}
