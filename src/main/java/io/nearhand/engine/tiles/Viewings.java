package io.nearhand.engine.tiles;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.HeadSample;
import io.nearhand.engine.model.Parameter;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns head samples, in any order, into the tiles that each viewer requested. */
public final class Viewings {
  public static final Parameter<BigDecimal> SEGMENT_SECONDS =
      Parameter.decimal(
          "segmentSeconds", "1", "0.01", "60", "The length of a video segment in seconds.");

  /** The most tile-segments in one video, which keeps its view counts within 200 MB. */
  private static final int MAX_TILE_SEGMENTS = 50_000_000;

  private record Key(String video, String viewer, @Nullable Instant started) {}

  private final Grid grid;
  private final Viewport viewport;
  private final long segmentMillis;
  private final Map<Key, Viewing> viewings = new LinkedHashMap<>();

  public Viewings(Grid grid, Duration segment) {
    this.grid = grid;
    this.viewport = new Viewport(grid);
    this.segmentMillis = segment.toMillis();
  }

  /** A value of {@link #SEGMENT_SECONDS} as a duration, to the millisecond. */
  public static Duration segmentOf(BigDecimal seconds) {
    return Duration.ofMillis(seconds.movePointRight(3).longValue());
  }

  public void add(HeadSample sample) {
    // In microseconds, so that 0.3 s falls in the fourth 0.1 s segment and not in the third.
    long segment = Math.round(sample.seconds() * 1e6) / (segmentMillis * 1000);
    if ((segment + 1) * grid.tiles() > MAX_TILE_SEGMENTS) {
      throw new BadInputException(
          "video "
              + BadInputException.quote(sample.video())
              + " has more than "
              + MAX_TILE_SEGMENTS
              + " tile-segments; use a coarser grid or longer segments");
    }
    Viewing viewing =
        viewings.computeIfAbsent(
            new Key(sample.video(), sample.viewer(), sample.started()),
            key ->
                new Viewing(
                    key.video(), requireNonNullElse(key.started(), Instant.EPOCH), new BitSet()));
    viewport.mark(sample.yaw(), sample.pitch(), viewing.seen(), (int) segment * grid.tiles());
  }

  /** The viewings, in the order of their first samples. */
  public List<Viewing> toList() {
    return List.copyOf(viewings.values());
  }
}
