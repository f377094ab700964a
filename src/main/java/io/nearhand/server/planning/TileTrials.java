package io.nearhand.server.planning;

import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.TileBacktest;
import io.nearhand.engine.replay.TileScore;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.Title;
import io.nearhand.engine.tiles.Viewing;
import io.nearhand.server.site.Policy;
import io.nearhand.server.site.Site;
import io.nearhand.server.video.Libraries;
import io.nearhand.server.video.Views;
import io.nearhand.server.web.Show;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Backtests of the tile planners. They need single viewings in memory, so a large library is tried
 * on every n-th video by popularity, with its latest viewings, at the same share of its size.
 */
final class TileTrials {
  private static final List<String> SHARES = List.of("0.02", "0.05", "0.1", "0.2", "0.35", "0.5");
  private static final long MAX_TILE_SEGMENTS = 3_000_000;

  /** The most tile-segments times viewings, of which about a sixth are requests. */
  private static final long MAX_BITS = 120_000_000;

  /** One planner at one share of the library. */
  record Point(String planner, double share, TileScore score) {}

  private final TileBacktest backtest;

  private final long totalBytes;
  private final int tried;

  TileTrials(Site site, Libraries.Windowed window, Views views, long totalBytes) {
    Policy policy = site.policy();
    this.totalBytes = totalBytes;
    List<Title> titles = window.library().titles();
    int[] ranked =
        IntStream.range(0, titles.size())
            .filter(video -> titles.get(video).viewers() > 0) // The others cannot be scored.
            .boxed()
            .sorted(Comparator.comparingInt(video -> -titles.get(video).viewers()))
            .mapToInt(video -> video)
            .toArray();
    int step =
        (int)
            Math.max(
                1,
                Math.min(
                    ranked.length,
                    1
                        + IntStream.of(ranked)
                                .mapToObj(titles::get)
                                .mapToLong(Title::tileSegments)
                                .sum()
                            / MAX_TILE_SEGMENTS));
    int[] chosen =
        IntStream.iterate(step / 2, rank -> rank < ranked.length, rank -> rank + step)
            .map(rank -> ranked[rank])
            .sorted()
            .toArray();
    double bits =
        IntStream.of(chosen)
            .mapToObj(titles::get)
            .mapToDouble(title -> (double) title.tileSegments() * title.viewers())
            .sum();
    double kept = Math.min(1, MAX_BITS / Math.max(1, bits));
    List<Viewing> viewings =
        IntStream.of(chosen)
            .mapToObj(titles::get)
            .flatMap(
                title ->
                    views
                        .latest(
                            site.id(),
                            title.name(),
                            window.since(),
                            (int) Math.ceil(kept * title.viewers()))
                        .stream()
                        .filter(viewing -> viewing.seen().length() <= title.tileSegments()))
            .toList();
    backtest =
        new TileBacktest(
            window.library(),
            chosen,
            viewings,
            policy.fraction(Policy.HELD_OUT),
            policy.settings());
    tried = step == 1 && kept == 1 ? 0 : viewings.size();
  }

  List<Slice> slices(Policy policy, long roomBytes) {
    long scaled =
        backtest.totalBytes() == totalBytes
            ? roomBytes
            : (long) ((double) roomBytes * backtest.totalBytes() / totalBytes);
    return backtest.hasFuture()
        ? backtest.slices(TilePlanners.LIVE.get(policy.get(Policy.TILE_PLANNER)).factory(), scaled)
        : List.of();
  }

  /** Every planner and the bound. */
  List<Point> curves() {
    return !backtest.hasFuture()
        ? List.of()
        : TilePlanners.ALL.all().stream()
            .flatMap(
                planner ->
                    SHARES.stream()
                        .map(Fraction::parse)
                        .map(
                            share ->
                                new Point(
                                    planner.name(),
                                    share.doubleValue(),
                                    backtest.score(
                                        planner.factory(), share.floorOf(backtest.totalBytes())))))
            .toList();
  }

  /** A sentence for the run's message, if only a sample was tried. */
  String story() {
    return tried == 0
        ? ""
        : "The tiles' backtests used a sample of " + Show.counted(tried, "viewing") + ". ";
  }
}
