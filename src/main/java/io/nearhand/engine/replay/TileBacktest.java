package io.nearhand.engine.replay;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.TilePlanner;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.ViewCounts;
import io.nearhand.engine.tiles.Viewing;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Scores a tile planner on the latest viewings, beside an LRU cache that has served the earlier
 * ones and beside hindsight. Viewings replay one after another.
 */
public final class TileBacktest {
  private static final int MIN_SLICE_VIEWINGS = 5;

  private final List<Viewing> past;
  private final List<Viewing> future;
  private final List<ViewCounts> pastCounts;
  private final List<ViewCounts> futureCounts;
  private final long tileBytes;
  private final Map<String, Integer> videoNumbers = new HashMap<>();
  private final Long2IntOpenHashMap tileNumbers = new Long2IntOpenHashMap();

  /** Holds out a share of the viewings, rounded down. */
  public TileBacktest(Library library, List<Viewing> viewings, Fraction heldOut, long tileBytes) {
    List<Viewing> ordered = inOrder(viewings);
    int learned = ordered.size() - (int) heldOut.floorOf(ordered.size());
    this.past = ordered.subList(0, learned);
    this.future = ordered.subList(learned, ordered.size());
    this.pastCounts = library.count(past);
    this.futureCounts = library.count(future);
    this.tileBytes = tileBytes;
    pastCounts.forEach(video -> videoNumbers.put(video.video(), videoNumbers.size()));
  }

  /**
   * By start time. Files without times are usually sorted by video, and their end would hold out
   * whole videos; so among equal times each video's viewings are spread evenly.
   */
  private static List<Viewing> inOrder(List<Viewing> viewings) {
    record Group(String video, Instant started) {}
    record Placed(Viewing viewing, double place) {}
    Map<Group, List<Viewing>> groups = new LinkedHashMap<>();
    for (Viewing viewing : viewings) {
      groups
          .computeIfAbsent(
              new Group(viewing.video(), viewing.started()), unused -> new ArrayList<>())
          .add(viewing);
    }
    List<Placed> placed = new ArrayList<>();
    for (List<Viewing> group : groups.values()) {
      for (int i = 0; i < group.size(); i++) {
        placed.add(new Placed(group.get(i), (i + 0.5) / group.size()));
      }
    }
    placed.sort(
        Comparator.comparing((Placed each) -> each.viewing().started())
            .thenComparingDouble(Placed::place));
    return placed.stream().map(Placed::viewing).toList();
  }

  /** Scores a planner with room for so many tiles. Its fill counts towards the first slice. */
  public List<Slice> score(TilePlanner planner, long capacity) {
    List<BitSet> plan = planner.allocate(pastCounts, capacity);
    List<BitSet> bound = TilePlanners.HINDSIGHT.allocate(futureCounts, capacity);
    Cache lru = Cache.of(Evictions.LRU, capacity, new Catalogue(), Settings.DEFAULTS);
    play(past, lru);
    Tally planFill = fill(plan, lru);
    Tally boundFill = fill(bound, lru);
    List<Slice> slices = new ArrayList<>();
    int[] edges = Slice.edges(0, future.size(), MIN_SLICE_VIEWINGS);
    for (int i = 1; i < edges.length; i++) {
      List<Viewing> part = future.subList(edges[i - 1], edges[i]);
      slices.add(
          new Slice(
              part.get(0).started(),
              play(part, plan).plus(i == 1 ? planFill : Tally.NOTHING),
              play(part, lru),
              play(part, bound).plus(i == 1 ? boundFill : Tally.NOTHING)));
    }
    return slices;
  }

  /** What a cache must fetch to hold these tiles. */
  private Tally fill(List<BitSet> held, Cache before) {
    long absent = 0;
    for (int video = 0; video < held.size(); video++) {
      int number = video;
      absent +=
          held.get(video).stream().filter(bit -> !before.contains(tileNumber(number, bit))).count();
    }
    return new Tally(0, 0, 0, 0, absent * tileBytes);
  }

  private Tally play(List<Viewing> viewings, List<BitSet> held) {
    return tally(viewings, (video, bit) -> held.get(video).get(bit));
  }

  private Tally play(List<Viewing> viewings, Cache cache) {
    return tally(
        viewings,
        (video, bit) -> {
          int tile = tileNumber(video, bit);
          boolean hit = cache.lookUp(tile, 1, 0) == Cache.HIT;
          if (!hit) {
            cache.admit(tile, 1, 0);
          }
          return hit;
        });
  }

  private Tally tally(List<Viewing> viewings, TileServer server) {
    long requests = 0;
    long hits = 0;
    for (Viewing viewing : viewings) {
      int video = requireNonNull(videoNumbers.get(viewing.video()));
      for (int bit = viewing.seen().nextSetBit(0);
          bit >= 0;
          bit = viewing.seen().nextSetBit(bit + 1)) {
        requests++;
        hits += server.hits(video, bit) ? 1 : 0;
      }
    }
    return new Tally(requests, hits, requests * tileBytes, hits * tileBytes, 0);
  }

  private int tileNumber(int video, int bit) {
    return tileNumbers.computeIfAbsent(((long) video << 32) | bit, unused -> tileNumbers.size());
  }

  private interface TileServer {
    boolean hits(int video, int bit);
  }
}
