package io.nearhand.engine.cache;

import it.unimi.dsi.fastutil.longs.LongArrays;

/**
 * The least requested object leaves; among equals, the least recently used. LFU counts requests
 * while an object is cached, and POP (the SAAP paper's name) counts all that it has ever seen.
 */
final class Frequency extends Ranked {
  private final boolean remembers;
  private long[] counts = {};

  private Frequency(boolean remembers) {
    this.remembers = remembers;
  }

  static Frequency whileCached(Holdings cache) {
    return new Frequency(false);
  }

  static Frequency ever(Holdings cache) {
    return new Frequency(true);
  }

  @Override
  public void hit(int object, long now) {
    heap.set(object, (double) ++counts[object]);
  }

  @Override
  public void missed(int object, long now) {
    counts = LongArrays.grow(counts, object + 1);
    counts[object]++;
  }

  @Override
  public void admitted(int object, long size, long now) {
    counts = LongArrays.grow(counts, object + 1);
    if (!remembers) {
      counts[object] = 1;
    }
    heap.set(object, (double) counts[object]);
  }

  @Override
  public void hitPinned(int object, long now) {
    missed(object, now);
  }
}
