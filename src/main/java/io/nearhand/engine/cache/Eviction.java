package io.nearhand.engine.cache;

import java.util.Map;

/**
 * Decides what leaves a full {@link Cache}. Objects are dense numbers, and time is passed in as
 * epoch milliseconds. A policy never holds a pinned object, and is used by one thread at a time.
 */
public interface Eviction {
  /**
   * Makes a policy for one cache. It throws {@link BadInputException} if the catalogue lacks what
   * it needs.
   */
  @FunctionalInterface
  interface Factory {
    Eviction create(Holdings cache);
  }

  /** A request found an object that this policy holds. */
  void hit(int object, long now);

  /** A request found its object pinned. */
  default void hitPinned(int object, long now) {}

  /** A request found no copy of its object, or a stale one. */
  default void missed(int object, long now) {}

  /** An object is now this policy's: after a miss, fetched ahead, or no longer pinned. */
  void admitted(int object, long size, long now);

  /**
   * Chooses one of its objects to make room for one of {@code size} bytes, forgets it and returns
   * it.
   */
  int evict(int incoming, long size, long now);

  /**
   * A victim stays after all, and should be as it was. Victims come back in the reverse order of
   * their leaving.
   */
  default void spared(int object, long size, long now) {
    admitted(object, size, now);
  }

  /** Whether it wants to {@link #evict} again although there is room by now. */
  default boolean evictsMore() {
    return false;
  }

  /** One of its objects left for another reason than eviction. */
  void removed(int object);

  /** Whether its objects are single layers, and not whole versions. */
  default boolean holdsLayers() {
    return false;
  }

  /** What it has to report about itself, by name. */
  default Map<String, Double> figures() {
    return Map.of();
  }
}
