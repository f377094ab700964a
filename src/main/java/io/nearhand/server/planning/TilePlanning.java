package io.nearhand.server.planning;

import io.nearhand.engine.replay.Slice;
import io.nearhand.engine.replay.TileBacktest;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.Library;
import io.nearhand.engine.tiles.TilePlanner;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.ViewCounts;
import io.nearhand.engine.tiles.Viewings;
import io.nearhand.protocol.Part;
import io.nearhand.server.site.Policy;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** The part of a plan run that allocates video tiles. */
final class TilePlanning {
  /** The tiles of one video that a node holds. */
  record Allocation(ViewCounts video, BitSet held, long bytes) {}

  private final Grid grid;
  private final Duration segment;
  private final long tileBytes;
  private final TilePlanner planner;
  private final Library library;
  private final List<ViewCounts> videos;
  private final TileBacktest backtest;

  TilePlanning(Window window, Policy policy) {
    grid = Grid.parse(policy.get(Policy.GRID));
    segment = Viewings.segmentOf(policy.get(Viewings.SEGMENT_SECONDS));
    tileBytes = policy.get(Policy.TILE_BYTES);
    planner = TilePlanners.LIVE.get(policy.get(Policy.TILE_PLANNER)).factory();
    library = new Library(grid, window.viewings());
    videos = library.count(window.viewings());
    backtest =
        new TileBacktest(library, window.viewings(), policy.fraction(Policy.HELD_OUT), tileBytes);
  }

  int videos() {
    return videos.size();
  }

  double requestedBytes() {
    return videos.stream().mapToDouble(video -> (double) video.requests() * tileBytes).sum();
  }

  long totalBytes() {
    return library.tileSegments() * tileBytes;
  }

  List<Allocation> allocate(long room) {
    List<BitSet> held = planner.allocate(videos, room / tileBytes);
    return IntStream.range(0, videos.size())
        .mapToObj(
            i -> new Allocation(videos.get(i), held.get(i), held.get(i).cardinality() * tileBytes))
        .toList();
  }

  List<Slice> backtest(long room) {
    return backtest.score(planner, room / tileBytes);
  }

  Part.TileMap tileMap(Allocation allocation) {
    List<List<Integer>> segments =
        IntStream.range(0, allocation.video().segments())
            .mapToObj(
                at ->
                    allocation.held().get(at * grid.tiles(), (at + 1) * grid.tiles()).stream()
                        .boxed()
                        .toList())
            .toList();
    return new Part.TileMap(
        allocation.video().video(),
        grid.columns(),
        grid.rows(),
        segment.toMillis(),
        tileBytes,
        segments);
  }
}
