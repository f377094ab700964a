package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.cache.Serving;
import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetcher;
import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.ints.Int2LongOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;

/** A cache and its prefetcher, with an origin that answers at once. */
final class SimulatedNode implements Serving {
  private final Cache cache;
  private final Requests.Cursor cursor;
  private final Catalogue catalogue;

  private final IntList wanted = new IntArrayList();
  private final IntConsumer want = wanted::add;
  private final Int2LongMap awaitingUse = new Int2LongOpenHashMap();
  private Prefetcher prefetcher = Prefetcher.NONE;
  private double budgetShare;
  private long requestedBytes;
  private long spentBytes;
  private long usefulBytes;
  private long filledBytes;

  SimulatedNode(Cache cache, Requests requests) {
    this.cache = cache;
    this.cursor = requests.cursor();
    this.catalogue = requests.catalogue();
  }

  /** Fetches a plan's objects. */
  void fill(List<Ranking.Kept> objects, long now) {
    for (Ranking.Kept kept : objects) {
      long absent = Math.max(0, cache.peek(kept.object(), catalogue.size(kept.object()), now));
      if (cache.pin(kept.object(), catalogue.size(kept.object()), now)) {
        filledBytes += absent;
      }
    }
    for (int i = objects.size() - 1; i >= 0; i--) {
      if (!objects.get(i).pinned()) {
        cache.unpin(objects.get(i).object(), now);
      }
    }
  }

  /** Starts to prefetch, at most {@code share} of the bytes that are requested from now on. */
  void prefetchWith(Prefetcher next, double share) {
    prefetcher = next;
    budgetShare = share;
  }

  @Override
  public void serve(Block block, long[] missing) {
    if (prefetcher.equals(Prefetcher.NONE)) {
      cache.serve(block, missing);
    } else {
      serveAndPrefetch(block, missing);
    }
  }

  /** Everything that it has fetched without a request, a plan's objects included. */
  long prefetchedBytes() {
    return filledBytes + spentBytes;
  }

  Map<String, Double> figures() {
    return cache.figures();
  }

  /** What the prefetcher fetched that has not been hit. */
  long wastedBytes() {
    return spentBytes - usefulBytes;
  }

  private void serveAndPrefetch(Block block, long[] missing) {
    for (int i = 0; i < block.length(); i++) {
      int object = block.object(i);
      long now = block.epochMillis(i);
      missing[i] = cache.lookUp(object, block.size(i), now);
      boolean hit = missing[i] == Cache.HIT;
      requestedBytes += block.size(i);
      long prefetched = awaitingUse.remove(object);
      usefulBytes += hit ? prefetched : 0;
      prefetcher.requested(
          catalogue.whole(object), cursor.visit(block.start() + i), hit, now, want);
      if (!wanted.isEmpty()) {
        fetchWith(object, block.size(i), now);
      } else if (!hit) {
        cache.admit(object, block.size(i), now);
      }
    }
  }

  /**
   * Takes in the requested object and the wanted ones, pinned meanwhile so that none evicts
   * another.
   */
  private void fetchWith(int requested, long size, long now) {
    IntList held = new IntArrayList();
    hold(requested, size, now, held);
    for (int object : wanted.toIntArray()) {
      long bytes = cache.peek(object, catalogue.size(object), now);
      if (bytes != Cache.HIT
          && spentBytes + bytes <= budgetShare * requestedBytes
          && hold(object, catalogue.size(object), now, held)) {
        spentBytes += bytes;

        awaitingUse.put(object, bytes);
      }
    }
    wanted.clear();
    held.forEach(object -> cache.unpin(object, now));
  }

  /** Pins an object, and notes it unless the plan has pinned it. */
  private boolean hold(int object, long size, long now, IntList held) {
    if (!cache.isPinned(object)) {
      held.add(object);
    }
    return cache.pin(object, size, now);
  }
}
