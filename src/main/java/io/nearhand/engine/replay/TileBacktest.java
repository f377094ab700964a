package io.nearhand.engine.replay;

import static java.util.Objects.requireNonNull;

import io.nearhand.engine.cache.Cache;
import io.nearhand.engine.cache.Evictions;
import io.nearhand.engine.model.Catalogue;
import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.model.Settings;
import io.nearhand.engine.tiles.Allocation;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.Screening;
import io.nearhand.engine.tiles.TilePlanner;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.TileSizes;
import io.nearhand.engine.tiles.Title;
import io.nearhand.engine.tiles.Viewing;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Scores tile planners on the latest viewings, beside an LRU cache that has served the earlier ones
 * and beside hindsight. Viewings replay one after another.
 */
public final class TileBacktest {
  private static final int MIN_SLICE_VIEWINGS = 5;

  private final List<Viewing> past;
  private final List<Viewing> future;
  private final Library learned;
  private final Library scored;
  private final Settings settings;
  private final List<TileSizes> sizes;
  private final Map<String, Integer> numbers = new HashMap<>();
  private final int[] firstTiles;

  /** Holds out a share of the viewings of the {@code chosen} videos, rounded down. */
  public TileBacktest(
      Library library, int[] chosen, List<Viewing> viewings, Fraction heldOut, Settings settings) {
    List<Viewing> ordered = inOrder(viewings);
    int split = ordered.size() - (int) heldOut.floorOf(ordered.size());
    this.past = ordered.subList(0, split);
    this.future = ordered.subList(split, ordered.size());
    this.learned = new Screening(library, chosen, past);
    this.scored = new Screening(library, chosen, future);
    this.settings = settings;
    sizes = IntStream.range(0, chosen.length).mapToObj(learned::sizes).toList();
    firstTiles = new int[chosen.length + 1];
    for (Title title : learned.titles()) {
      firstTiles[numbers.size() + 1] =
          Math.toIntExact(firstTiles[numbers.size()] + title.tileSegments());
      numbers.put(title.name(), numbers.size());
    }
  }

  /** Whether anything is held out to score on. */
  public boolean hasFuture() {
    return !future.isEmpty();
  }

  /** What holding all of the chosen videos would take. */
  public long totalBytes() {
    return learned.totalBytes();
  }

  /** What a planner's tiles serve of the viewings that are held out. */
  public TileScore score(TilePlanner planner, long capacityBytes) {
    return TileScore.of(
        learned, TilePlanners.backtest(planner, learned, scored, capacityBytes, settings), future);
  }

  /** The same over time, beside LRU and the bound. A plan's fill counts towards the first slice. */
  public List<Slice> slices(TilePlanner planner, long capacityBytes) {
    Allocation plan = TilePlanners.backtest(planner, learned, scored, capacityBytes, settings);
    Allocation bound =
        TilePlanners.backtest(TilePlanners.HINDSIGHT, learned, scored, capacityBytes, settings);
    // LRU needs the low layer as much as the plan does.
    long low =
        IntStream.range(0, sizes.size())
            .mapToLong(video -> sizes.get(video).foundation(plan.videos().get(video).foundation()))
            .sum();
    Cache lru = Cache.of(Evictions.LRU, capacityBytes - low, new Catalogue(), Settings.DEFAULTS);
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

  /** What a cache must fetch to hold these tiles. */
  private Tally fill(Allocation allocation, Cache before) {
    long bytes =
        IntStream.range(0, sizes.size())
            .mapToLong(
                video ->
                    allocation.videos().get(video).tiles().stream()
                        .filter(bit -> !before.contains(firstTiles[video] + bit))
                        .mapToLong(sizes.get(video)::of)
                        .sum())
            .sum();
    return new Tally(0, 0, 0, 0, bytes);
  }

  private Tally play(List<Viewing> viewings, Allocation allocation) {
    return viewings.stream()
        .map(
            viewing ->
                TileScore.tally(
                    viewing.seen(),
                    allocation.videos().get(numberOf(viewing)).tiles(),
                    sizes.get(numberOf(viewing))))
        .reduce(Tally.NOTHING, Tally::plus);
  }

  private Tally play(List<Viewing> viewings, Cache cache) {
    Tally tally = Tally.NOTHING;
    for (Viewing viewing : viewings) {
      int video = numberOf(viewing);
      BitSet hits = new BitSet();
      viewing.seen().stream()
          .forEach(
              bit -> {
                if (cache.lookUp(firstTiles[video] + bit, sizes.get(video).of(bit), 0)
                    == Cache.HIT) {
                  hits.set(bit);
                } else {
                  cache.admit(firstTiles[video] + bit, sizes.get(video).of(bit), 0);
                }
              });
      tally = tally.plus(TileScore.tally(viewing.seen(), hits, sizes.get(video)));
    }
    return tally;
  }

  private int numberOf(Viewing viewing) {
    return requireNonNull(numbers.get(viewing.video()));
  }
}
