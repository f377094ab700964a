package io.nearhand.server.planning;

import io.nearhand.engine.tiles.Allocation;
import io.nearhand.engine.tiles.Cores;
import io.nearhand.engine.tiles.Dash;
import io.nearhand.engine.tiles.Holding;
import io.nearhand.engine.tiles.Shelved;
import io.nearhand.engine.tiles.TilePlanner;
import io.nearhand.engine.tiles.TilePlanners;
import io.nearhand.engine.tiles.TileSizes;
import io.nearhand.engine.tiles.Tiling;
import io.nearhand.engine.tiles.Title;
import io.nearhand.protocol.Part;
import io.nearhand.server.fleet.Draft;
import io.nearhand.server.site.Policy;
import io.nearhand.server.video.Libraries;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The part of a plan run that allocates video tiles. */
final class TilePlanning {
  /** A tile map lists its URLs one by one up to this many. Its tracks always give them all. */
  private static final int MAX_LISTED_URLS = 20_000;

  /** What a node holds of one video. */
  record Held(Title video, Holding holding, long bytes, long newBytes) {}

  /** What a node holds of all. */
  record Room(List<Held> videos, long droppedSegments) {
    long bytes() {
      return videos.stream().mapToLong(Held::bytes).sum();
    }
  }

  private final Libraries.Windowed window;
  private final Shelved library;
  private final Policy policy;
  private final TilePlanner planner;
  private final long totalBytes;

  TilePlanning(Libraries.Windowed window, Policy policy) {
    this.window = window;
    this.library = window.library();
    this.policy = policy;
    planner = TilePlanners.LIVE.get(policy.get(Policy.TILE_PLANNER)).factory();
    totalBytes = library.totalBytes();
  }

  List<Title> videos() {
    return library.titles();
  }

  /** The views at the mean size of a tile. */
  double requestedBytes() {
    return (double) window.views()
        * totalBytes
        / Math.max(1, videos().stream().mapToLong(Title::tileSegments).sum());
  }

  long totalBytes() {
    return totalBytes;
  }

  /** {@code before} gives what the last run chose of a video for this capacity. */
  Room allocate(long roomBytes, Function<Title, Holding> before) {
    List<Holding> held = videos().stream().map(before).toList();
    Allocation allocation =
        Allocation.of(library, planner, roomBytes, policy.settings(), held, Cores.ALL);
    return new Room(
        Cores.ALL.map(
            held.size(),
            video -> {
              TileSizes sizes = library.sizes(video);
              Holding holding = allocation.videos().get(video);
              return new Held(
                  videos().get(video),
                  holding,
                  holding.bytes(sizes),
                  holding.bytesBeyond(held.get(video), sizes));
            }),
        allocation.droppedSegments());
  }

  Draft.Tiles draft(Room room) {
    List<Held> videos = room.videos();
    return new Draft.Tiles(
        IntStream.range(0, videos.size())
            .filter(video -> videos.get(video).bytes() > 0)
            .<Supplier<Part.TileMap>>mapToObj(video -> () -> map(video, videos.get(video)))
            .toList(),
        videos.stream().mapToLong(video -> video.holding().tiles().cardinality()).sum(),
        room.bytes(),
        videos.stream().mapToLong(Held::newBytes).sum(),
        room.droppedSegments());
  }

  private Part.TileMap map(int video, Held held) {
    Tiling tiling = held.video().tiling();
    Holding holding = held.holding();
    Dash manifest = library.manifest(video);
    int uniform = library.sizes(video).uniform();
    List<List<Integer>> segments = tiling.bySegment(holding.tiles(), held.video().segments());
    List<Integer> founded = holding.foundation().stream().boxed().toList();
    Part.Tracks tracks =
        manifest == null ? null : new Part.Tracks(manifest.foundation(), manifest.high());
    return new Part.TileMap(
        held.video().name(),
        tiling.grid().columns(),
        tiling.grid().rows(),
        tiling.segmentMillis(),
        uniform == 0 ? null : uniform,
        held.bytes(),
        segments,
        founded,
        tracks,
        tracks == null
                || (long) founded.size() * tracks.foundation().size()
                        + holding.tiles().cardinality()
                    > MAX_LISTED_URLS
            ? null
            : tracks.urls(founded, segments).toList());
  }
}
