package io.nearhand.engine.cache;

import io.nearhand.engine.model.Block;
import java.util.Map;
import java.util.function.IntConsumer;

/** A cache of things that do not depend on each other. */
final class FlatCache implements Cache {
  private final Holdings holdings;
  private final Eviction eviction;
  private final IntConsumer onRemoval;

  FlatCache(Holdings holdings, Eviction eviction, IntConsumer onRemoval) {
    this.holdings = holdings;
    this.eviction = eviction;
    this.onRemoval = onRemoval;
  }

  @Override
  public long lookUp(int object, long size, long now) {
    if (!holdings.isFresh(object, size, now)) {
      eviction.missed(object, now);
      return size;
    }
    if (isPinned(object)) {
      eviction.hitPinned(object, now);
    } else {
      eviction.hit(object, now);
    }
    return HIT;
  }

  @Override
  public void serve(Block block, long[] missing) {
    // Asked for all at once, the rows come from memory together and not one after another.
    holdings.readStates(block, missing);
    Cache.super.serve(block, missing);
  }

  @Override
  public long peek(int object, long size, long now) {
    return holdings.isFresh(object, size, now) ? HIT : size;
  }

  @Override
  public boolean admit(int object, long size, long now) {
    return store(object, size, isPinned(object) ? Holdings.PINNED : Holdings.EVICTABLE, now);
  }

  @Override
  public boolean pin(int object, long size, long now) {
    if (!holdings.isFresh(object, size, now)) {
      return store(object, size, Holdings.PINNED, now);
    }
    if (!isPinned(object)) {
      eviction.removed(object);
      holdings.move(object, Holdings.PINNED);
    }
    return true;
  }

  @Override
  public void unpin(int object, long now) {
    if (isPinned(object)) {
      holdings.move(object, Holdings.EVICTABLE);
      eviction.admitted(object, holdings.size(object), now);
    }
  }

  @Override
  public void remove(int object) {
    if (contains(object)) {
      if (!isPinned(object)) {
        eviction.removed(object);
      }
      drop(object);
    }
  }

  @Override
  public boolean contains(int object) {
    return holdings.state(object) != Holdings.ABSENT;
  }

  @Override
  public boolean isPinned(int object) {
    return holdings.state(object) == Holdings.PINNED;
  }

  @Override
  public long usedBytes() {
    return holdings.usedBytes();
  }

  @Override
  public Map<String, Double> figures() {
    return eviction.figures();
  }

  private boolean store(int object, long size, int state, long now) {
    remove(object);
    if (holdings.capacityBytes() == 0 || size > holdings.unpinnedBytes()) {
      return false;
    }
    while (size > holdings.capacityBytes() - holdings.usedBytes() || eviction.evictsMore()) {
      drop(eviction.evict(object, size, now));
    }
    holdings.add(object, size, state, now);
    if (state == Holdings.EVICTABLE) {
      eviction.admitted(object, size, now);
    }
    return true;
  }

  private void drop(int object) {
    holdings.move(object, Holdings.ABSENT);
    onRemoval.accept(object);
  }
}
