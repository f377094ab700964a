package io.nearhand.engine.cache;

import it.unimi.dsi.fastutil.bytes.ByteArrays;
import java.util.Arrays;

/**
 * Keeps account of what a cache holds, and asks its {@link Eviction} for room. It stores no
 * content. It evicts before it admits, and does not admit what could never fit.
 */
public final class Cache {
  private static final byte ABSENT = 0;
  private static final byte EVICTABLE = 1;
  private static final byte PINNED = 2;

  private final long capacityBytes;
  private final Eviction eviction;
  private byte[] states = {};
  private long[] sizes = {};
  private long usedBytes;
  private long pinnedBytes;

  public Cache(long capacityBytes, Eviction eviction) {
    this.capacityBytes = capacityBytes;
    this.eviction = eviction;
  }

  public boolean contains(int object) {
    return object < states.length && states[object] != ABSENT;
  }

  public long usedBytes() {
    return usedBytes;
  }

  /** Notes a request and says whether it is a hit. After a miss, {@link #admit} the object. */
  public boolean lookUp(int object, long now) {
    if (!contains(object)) {
      eviction.missed(object, now);
      return false;
    }
    if (states[object] == EVICTABLE) {
      eviction.hit(object, now);
    }
    return true;
  }

  /** Takes in an absent object, unless it is larger than all the room that is not pinned. */
  public boolean admit(int object, long size, long now) {
    boolean fits = store(object, size, now, EVICTABLE);
    if (fits) {
      eviction.admitted(object, size, now);
    }
    return fits;
  }

  /** Takes in an object if need be, and keeps it from eviction. Returns whether it is held. */
  public boolean pin(int object, long size, long now) {
    if (!contains(object)) {
      if (!store(object, size, now, PINNED)) {
        return false;
      }
    } else if (states[object] == PINNED) {
      return true;
    } else {
      eviction.removed(object);
      states[object] = PINNED;
    }
    pinnedBytes += sizes[object];
    return true;
  }

  /** Hands a pinned object over to eviction, as if it had just arrived. */
  public void unpin(int object, long now) {
    if (contains(object) && states[object] == PINNED) {
      states[object] = EVICTABLE;
      pinnedBytes -= sizes[object];
      eviction.admitted(object, sizes[object], now);
    }
  }

  private boolean store(int object, long size, long now, byte state) {
    if (capacityBytes == 0 || size > capacityBytes - pinnedBytes) {
      return false;
    }
    while (usedBytes + size > capacityBytes) {
      int victim = eviction.evict(object, now);
      states[victim] = ABSENT;
      usedBytes -= sizes[victim];
    }
    if (object >= states.length) {
      states = ByteArrays.grow(states, object + 1);
      sizes = Arrays.copyOf(sizes, states.length);
    }
    states[object] = state;
    sizes[object] = size;
    usedBytes += size;
    return true;
  }
}
