package io.nearhand.engine.replay;

import io.nearhand.engine.model.Block;

/** Adds up what became of requests. */
interface Meter {
  /**
   * For each of the block's requests, {@code missing} has {@link Cache#HIT} or the bytes fetched.
   */
  void add(Block block, long[] missing);
}
