package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Ranking.Kept;
import io.nearhand.engine.model.Requests;
import io.nearhand.engine.prefetch.Prefetcher;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.List;
import java.util.function.IntConsumer;

/** A cache and its prefetcher, with an origin that answers at once. */
final class SimulatedNode {
  private final Cache cache;
  private final long[] sizes;
  private final IntList wanted = new IntArrayList();
  private final IntConsumer want = wanted::add;
  private Prefetcher prefetcher = Prefetcher.NONE;
  private double budgetShare;
  private double budgetBytes;
  private long filledBytes;

  SimulatedNode(Cache cache, long[] sizes) {
    this.cache = cache;
    this.sizes = sizes;
  }

  /** Follows a plan from now on. What it must fetch for that counts towards the next tally. */
  void apply(List<Kept> objects, Prefetcher next, double prefetchBudget, long now) {
    for (Kept kept : objects) {
      boolean absent = !cache.contains(kept.object());
      if (cache.pin(kept.object(), sizes[kept.object()], now) && absent) {
        filledBytes += sizes[kept.object()];
      }
    }
    for (int i = objects.size() - 1; i >= 0; i--) {
      if (!objects.get(i).pinned()) {
        cache.unpin(objects.get(i).object(), now);
      }
    }
    prefetcher = next;
    budgetShare = prefetchBudget;
    budgetBytes = 0;
  }

  /** Plays the requests from {@code from} up to {@code to}. */
  Tally play(Requests requests, int from, int to) {
    long hits = 0;
    long requestedBytes = 0;
    long hitBytes = 0;
    long prefetchedBytes = filledBytes;
    filledBytes = 0;
    for (int i = from; i < to; i++) {
      int object = requests.object(i);
      long now = requests.epochMillis(i);
      boolean hit = cache.lookUp(object, now);
      requestedBytes += sizes[object];
      budgetBytes += budgetShare * sizes[object];
      if (hit) {
        hits++;
        hitBytes += sizes[object];
      }
      prefetcher.requested(object, requests.visit(i), hit, now, want);
      if (!wanted.isEmpty()) {
        prefetchedBytes += fetchWith(object, now);
      } else if (!hit) {
        cache.admit(object, sizes[object], now);
      }
    }
    return new Tally(to - from, hits, requestedBytes, hitBytes, prefetchedBytes);
  }

  /**
   * Takes in the requested object and what the prefetcher wants. They are pinned meanwhile, so that
   * none of them evicts another. Returns the bytes prefetched.
   */
  private long fetchWith(int requested, long now) {
    IntList arrived = new IntArrayList();
    if (!cache.contains(requested) && cache.pin(requested, sizes[requested], now)) {
      arrived.add(requested);
    }
    long bytes = 0;
    for (int object : wanted.toIntArray()) {
      if (!cache.contains(object)
          && sizes[object] <= budgetBytes
          && cache.pin(object, sizes[object], now)) {
        arrived.add(object);
        budgetBytes -= sizes[object];
        bytes += sizes[object];
      }
    }
    wanted.clear();
    arrived.forEach(object -> cache.unpin(object, now));
    return bytes;
  }
}
