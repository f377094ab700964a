package io.nearhand.engine.tiles;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** What the parts of one video take, in bytes. */
public final class TileSizes {
  private final int usual;
  private final int @Nullable [] high;
  private final long[] foundation;
  private final long fixed;

  private TileSizes(int usual, int @Nullable [] high, long[] foundation, long fixed) {
    this.usual = usual;
    this.high = high;
    this.foundation = foundation;
    this.fixed = fixed;
  }

  /**
   * What no table gives is assumed: a tile in high quality is {@code tileBytes}, and each other
   * piece that a manifest names a tenth of that.
   */
  public static TileSizes of(
      Title video,
      int tileBytes,
      @Nullable TileTable high,
      @Nullable TileTable low,
      @Nullable Dash manifest) {
    long piece = (tileBytes + 9L) / 10;
    long[] foundation = new long[video.segments()];
    if (manifest != null) {
      Arrays.fill(
          foundation, piece * (low == null ? manifest.foundation() : manifest.base()).size());
    }
    int[] lows = low == null ? new int[0] : whole(low, video);
    for (int at = 0; at < lows.length; at++) {
      foundation[at / video.tiling().tiles()] += lows[at];
    }
    return new TileSizes(
        tileBytes,
        high == null ? null : whole(high, video),
        foundation,
        manifest == null ? 0 : piece * manifest.initializations().size());
  }

  /** One tile-segment in high quality; at least 1. */
  public int of(int tileSegment) {
    return high == null ? usual : high[tileSegment];
  }

  public long of(BitSet tiles) {
    return high == null
        ? (long) usual * tiles.cardinality()
        : tiles.stream().mapToLong(this::of).sum();
  }

  /** The size of every tile, or 0 if they differ. */
  public int uniform() {
    return high == null ? usual : 0;
  }

  /** A segment's low-quality layer and base track; 0 if there are none. */
  long foundation(int segment) {
    return foundation[segment];
  }

  /** Those of some segments, and the initialisation segments if there are any to initialise. */
  public long foundation(BitSet segments) {
    return segments.isEmpty()
        ? 0
        : fixed + segments.stream().mapToLong(segment -> foundation[segment]).sum();
  }

  long fixed() {
    return fixed;
  }

  boolean hasFoundation() {
    return fixed > 0 || LongStream.of(foundation).anyMatch(bytes -> bytes > 0);
  }

  /** Everything that a plan could hold. */
  public long total(Title video) {
    return fixed
        + LongStream.of(foundation).sum()
        + (high == null ? usual * video.tileSegments() : IntStream.of(high).asLongStream().sum());
  }

  int smallest() {
    return high == null ? usual : IntStream.of(high).min().orElse(usual);
  }

  private static int[] whole(TileTable table, Title video) {
    float[] sums = table.bySegment(video.tiling(), video.segments());
    return IntStream.range(0, sums.length).map(at -> Math.max(1, Math.round(sums[at]))).toArray();
  }
}
