package io.nearhand.engine.tiles;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Parameter;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.math.BigDecimal;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How a video is cut: into segments in time, and each into tiles. Bit {@code segment × tiles +
 * tile} names a piece.
 */
public record Tiling(Grid grid, long segmentMillis) {
  public static final Parameter<BigDecimal> SEGMENT_SECONDS =
      Parameter.decimal(
          "segmentSeconds",
          "1",
          "0.01",
          "60",
          "The length of a segment, for videos without a manifest.");

  /** The most tile-segments in one video, which keeps its view counts within 200 MB. */
  private static final int MAX_TILE_SEGMENTS = 50_000_000;

  public static Tiling of(Grid grid, BigDecimal segmentSeconds) {
    return new Tiling(grid, segmentSeconds.movePointRight(3).longValue());
  }

  /** Reads what {@link #toString} writes. */
  public static Tiling parse(String text) {
    int slash = text.indexOf('/');
    return new Tiling(
        Grid.parse(text.substring(0, slash)), Long.parseLong(text.substring(slash + 1)));
  }

  public int tiles() {
    return grid.tiles();
  }

  /**
   * The segment of a moment. It counts microseconds, so that 0.3 s falls in the fourth 0.1 s
   * segment.
   */
  public int segmentAt(double seconds) {
    long segment = Math.round(seconds * 1e6) / (segmentMillis * 1000);
    if ((segment + 1) * tiles() > MAX_TILE_SEGMENTS) {
      throw new BadInputException(
          "the video has more than "
              + MAX_TILE_SEGMENTS
              + " tile-segments; use a coarser grid or longer segments");
    }
    return (int) segment;
  }

  /** The segments of a video of this length. */
  public int segmentsIn(long millis) {
    return millis == 0 ? 0 : segmentAt((millis - 1) / 1000.0) + 1;
  }

  /** How many segments reach as far as these tiles do. */
  public int segmentsOf(BitSet tiles) {
    return (tiles.length() + tiles() - 1) / tiles();
  }

  /** For each of so many segments, the numbers of its tiles among these. */
  public List<List<Integer>> bySegment(BitSet tiles, int segments) {
    return IntStream.range(0, segments)
        .<List<Integer>>mapToObj(
            segment ->
                IntArrayList.toList(tiles.get(segment * tiles(), (segment + 1) * tiles()).stream()))
        .toList();
  }

  /** The tiles here that overlap the given ones of another tiling. */
  public BitSet convert(BitSet tiles, Tiling from) {
    BitSet converted = new BitSet();
    tiles.stream()
        .forEach(
            bit -> {
              long start = bit / from.tiles() * from.segmentMillis;
              for (int segment = segmentAt(start / 1000.0);
                  segment < segmentsIn(start + from.segmentMillis);
                  segment++) {
                grid.markOverlap(from.grid, bit % from.tiles(), converted, segment * tiles());
              }
            });
    return converted;
  }

  @Override
  public String toString() {
    return grid + "/" + segmentMillis;
  }
}
