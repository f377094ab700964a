package io.nearhand.engine.cache;

/**
 * Decides what leaves a full {@link Cache}. Objects are dense numbers, and time is passed in as
 * epoch milliseconds. A policy hears nothing of pinned objects, and is used by one thread at a
 * time.
 */
public interface Eviction {
  /** A request found an object that this policy holds. */
  void hit(int object, long now);

  /** A request did not find its object. {@link #admitted} follows if there is room for it. */
  default void missed(int object, long now) {}

  /** An object entered the cache, after a miss or fetched ahead. */
  void admitted(int object, long size, long now);

  /** Chooses one of its objects to make room for {@code incoming}, forgets it and returns it. */
  int evict(int incoming, long now);

  /** One of its objects left for another reason than eviction. */
  void removed(int object);
}
