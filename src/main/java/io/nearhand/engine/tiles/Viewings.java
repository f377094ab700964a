package io.nearhand.engine.tiles;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.HeadSample;
import java.time.Instant;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns samples, in any order, into the tiles that each viewer requested. */
public final class Viewings implements ViewSink {
  private record Key(String video, String viewer, @Nullable Instant started) {}

  private final Tiling usual;
  private final Function<String, Optional<Dash>> manifests;
  private final Instant undated;
  private final Map<String, Optional<Dash>> known = new HashMap<>();
  private final Map<Grid, Viewport> viewports = new HashMap<>();
  private final Map<Key, Viewing> viewings = new LinkedHashMap<>();

  /**
   * A video is tiled as its manifest says, and otherwise as {@code usual}. Viewings without a start
   * get {@code undated}.
   */
  public Viewings(Tiling usual, Function<String, Optional<Dash>> manifests, Instant undated) {
    this.usual = usual;
    this.manifests = manifests;
    this.undated = undated;
  }

  public Tiling tilingOf(String video) {
    return manifestOf(video).map(Dash::tiling).orElse(usual);
  }

  @Override
  public void add(HeadSample sample) {
    Tiling tiling = tilingOf(sample.video());
    viewports
        .computeIfAbsent(tiling.grid(), Viewport::new)
        .mark(
            sample.yaw(),
            sample.pitch(),
            viewing(sample.video(), sample.viewer(), sample.started()),
            segmentAt(sample.video(), sample.seconds()) * tiling.tiles());
  }

  @Override
  public void add(TileSample sample) {
    Tiling tiling = tilingOf(sample.video());
    if (manifestOf(sample.video()).isPresent() && !tiling.grid().equals(sample.grid())) {
      throw new BadInputException(
          "the tiles are on a "
              + sample.grid()
              + " grid, but the manifest of "
              + quote(sample.video())
              + " has "
              + tiling.grid());
    }
    BitSet seen = viewing(sample.video(), sample.viewer(), null).seen();
    int offset = segmentAt(sample.video(), sample.seconds()) * tiling.tiles();
    sample.tiles().forEach(tile -> tiling.grid().markOverlap(sample.grid(), tile, seen, offset));
  }

  /** How many viewings there are. */
  public int size() {
    return viewings.size();
  }

  /** Hands over the viewings, in the order of their first samples, and forgets them. */
  public List<Viewing> drain() {
    List<Viewing> all = List.copyOf(viewings.values());
    viewings.clear();
    return all;
  }

  private Optional<Dash> manifestOf(String video) {
    return known.computeIfAbsent(video, manifests);
  }

  /** A last sample often falls on the very end, or just past it. */
  private int segmentAt(String video, double seconds) {
    int segment = tilingOf(video).segmentAt(seconds);
    Dash manifest = manifestOf(video).orElse(null);
    if (manifest != null && segment > manifest.segments()) {
      throw new BadInputException(
          "second "
              + seconds
              + " is past the end of "
              + quote(video)
              + ", whose manifest has "
              + manifest.millis() / 1000.0
              + " s");
    }
    return manifest == null ? segment : Math.min(segment, manifest.segments() - 1);
  }

  private Viewing viewing(String video, String viewer, @Nullable Instant started) {
    return viewings.computeIfAbsent(
        new Key(video, viewer, started),
        key -> Viewing.of(video, viewer, requireNonNullElse(started, undated), new BitSet()));
  }
}
