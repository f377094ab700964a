package io.nearhand.engine.cache;

import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Settings;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;

/** A cache as its eviction policy may see it. */
public final class Holdings {
  static final int ABSENT = 0;
  static final int EVICTABLE = 1;
  static final int PINNED = 2;
  private static final int STATE_BITS = 2;
  private static final int STATE_MASK = 3;

  private final long capacityBytes;
  private final Catalogue catalogue;
  private final Settings settings;
  private long[] copies; // By object: its size and then its state, so that a hit reads one word.
  private long[] expiries = {};
  private long usedBytes;
  private long pinnedBytes;

  Holdings(long capacityBytes, Catalogue catalogue, Settings settings) {
    this.capacityBytes = capacityBytes;
    this.catalogue = catalogue;
    this.settings = settings;
    this.copies = new long[catalogue.count()];
  }

  public long capacityBytes() {
    return capacityBytes;
  }

  public long usedBytes() {
    return usedBytes;
  }

  /** The capacity that pinned objects leave. */
  public long unpinnedBytes() {
    return capacityBytes - pinnedBytes;
  }

  public Catalogue catalogue() {
    return catalogue;
  }

  public Settings settings() {
    return settings;
  }

  /** The size of an object's copy. It stays readable after the copy has left. */
  public long size(int object) {
    return copies[object] >>> STATE_BITS;
  }

  /** When a copy turns stale; {@link Long#MAX_VALUE} if it has no TTL. */
  public long expiresAt(int object) {
    return object < expiries.length ? expiries[object] : Long.MAX_VALUE;
  }

  int state(int object) {
    return object < copies.length ? (int) copies[object] & STATE_MASK : ABSENT;
  }

  boolean isFresh(int object, long size, long now) {
    return state(object) != ABSENT && size <= size(object) && now < expiresAt(object);
  }

  void add(int object, long size, int state, long now) {
    if (object >= copies.length) {
      copies = LongArrays.grow(copies, object + 1);
    }
    copies[object] = size << STATE_BITS;
    move(object, state);
    long ttl = catalogue.ttlMillis(object);
    if (ttl != Catalogue.UNKNOWN) {
      int had = expiries.length;
      if (object >= had) {
        expiries = Arrays.copyOf(expiries, copies.length);
        Arrays.fill(expiries, had, expiries.length, Long.MAX_VALUE);
      }
      expiries[object] = now + ttl;
    }
  }

  void move(int object, int state) {
    long size = size(object);
    int before = state(object);
    usedBytes += (state == ABSENT ? 0 : size) - (before == ABSENT ? 0 : size);
    pinnedBytes += (state == PINNED ? size : 0) - (before == PINNED ? size : 0);
    copies[object] = size << STATE_BITS | state;
  }
}
