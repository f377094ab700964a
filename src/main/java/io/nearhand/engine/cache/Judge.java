package io.nearhand.engine.cache;

/** Has the last word on each victim that an eviction policy offers for a prefetch. */
@FunctionalInterface
public interface Judge {
  /** What becomes of a victim. */
  enum Verdict {
    /** It may leave. */
    EVICT,
    /** It stays, and the policy offers another. */
    SPARE,
    /** It stays, as do those before it, and there is no room. */
    GIVE_UP
  }

  Verdict judge(int victim, long size);
}
