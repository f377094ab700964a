package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Ranking;
import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetcher;
import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.ints.Int2LongOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.List;
import java.util.function.IntConsumer;

/** A cache and its prefetcher, with an origin that answers at once. */
final class SimulatedNode {
  private final Cache cache;
  private final Requests requests;
  private final Catalogue catalogue;
  private final long[] missing = new long[Block.LENGTH];
  private final IntList wanted = new IntArrayList();
  private final IntConsumer want = wanted::add;
  private final Int2LongMap awaitingUse = new Int2LongOpenHashMap();
  private Prefetcher prefetcher = Prefetcher.NONE;
  private double budgetShare;
  private long requestedBytes;
  private long spentBytes;
  private long usefulBytes;
  private long untalliedBytes;

  SimulatedNode(Cache cache, Requests requests) {
    this.cache = cache;
    this.requests = requests;
    this.catalogue = requests.catalogue();
  }

  /** Fetches a plan's objects. That counts towards the next tally. */
  void fill(List<Ranking.Kept> objects, long now) {
    for (Ranking.Kept kept : objects) {
      long absent = Math.max(0, cache.peek(kept.object(), catalogue.size(kept.object()), now));
      if (cache.pin(kept.object(), catalogue.size(kept.object()), now)) {
        untalliedBytes += absent;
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

  /** Plays the requests from {@code from} up to {@code to}. */
  Tally play(int from, int to, List<Meter> meters) {
    Totals totals = new Totals();
    requests.forEachBlock(
        from,
        to,
        block -> {
          if (prefetcher.equals(Prefetcher.NONE)) {
            serve(block);
          } else {
            serveAndPrefetch(block);
          }
          totals.add(block, missing);
          meters.forEach(meter -> meter.add(block, missing));
        });
    Tally ahead = new Tally(0, 0, 0, 0, untalliedBytes);
    untalliedBytes = 0;
    return totals.tally().plus(ahead);
  }

  Tally play(int from, int to) {
    return play(from, to, List.of());
  }

  /** What the prefetcher fetched that has not been hit. */
  long wastedBytes() {
    return spentBytes - usefulBytes;
  }

  private void serve(Block block) {
    for (int i = 0; i < block.length(); i++) {
      missing[i] = cache.lookUp(block.object(i), block.size(i), block.epochMillis(i));
      if (missing[i] != Cache.HIT) {
        cache.admit(block.object(i), block.size(i), block.epochMillis(i));
      }
    }
  }

  private void serveAndPrefetch(Block block) {
    for (int i = 0; i < block.length(); i++) {
      int object = block.object(i);
      long now = block.epochMillis(i);
      missing[i] = cache.lookUp(object, block.size(i), now);
      boolean hit = missing[i] == Cache.HIT;
      requestedBytes += block.size(i);
      long prefetched = awaitingUse.remove(object);
      usefulBytes += hit ? prefetched : 0;
      prefetcher.requested(
          catalogue.whole(object), requests.visit(block.start() + i), hit, now, want);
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
        untalliedBytes += bytes;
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
