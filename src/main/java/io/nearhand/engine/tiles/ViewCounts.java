package io.nearhand.engine.tiles;

import java.util.Arrays;
import java.util.BitSet;

/** How many viewers requested each tile of each segment of one video. */
public final class ViewCounts {
  private final String video;
  private final int tiles;
  private final int[] views;
  private final int[] segmentViewers;
  private int viewers;

  ViewCounts(String video, int segments, int tiles) {
    this.video = video;
    this.tiles = tiles;
    this.views = new int[segments * tiles];
    this.segmentViewers = new int[segments];
  }

  void add(BitSet seen) {
    viewers++;
    int lastSegment = -1;
    for (int bit = seen.nextSetBit(0); bit >= 0; bit = seen.nextSetBit(bit + 1)) {
      views[bit]++;
      if (bit / tiles != lastSegment) {
        lastSegment = bit / tiles;
        segmentViewers[lastSegment]++;
      }
    }
  }

  public String video() {
    return video;
  }

  public int segments() {
    return segmentViewers.length;
  }

  /** The number of tiles in one segment. */
  public int tiles() {
    return tiles;
  }

  public int viewers() {
    return viewers;
  }

  int viewers(int segment) {
    return segmentViewers[segment];
  }

  /** The views of the tile-segment {@code segment × tiles + tile}. */
  int views(int tileSegment) {
    return views[tileSegment];
  }

  /** The number of tile requests. */
  public long requests() {
    return Arrays.stream(views).asLongStream().sum();
  }

  /** How many of the tile requests a cache with these tiles serves. */
  public long hits(BitSet held) {
    return held.stream().mapToLong(bit -> views[bit]).sum();
  }

  /** The number of a segment's tiles that anyone saw. */
  int viewedTiles(int segment) {
    int viewed = 0;
    for (int at = segment * tiles; at < (segment + 1) * tiles; at++) {
      viewed += views[at] > 0 ? 1 : 0;
    }
    return viewed;
  }

  /** Sets the bits of a segment's most viewed tiles. Among equals the lower number goes first. */
  void markMostViewed(int segment, int count, BitSet held) {
    int first = segment * tiles;
    long[] order = new long[tiles];
    Arrays.setAll(order, tile -> ((long) -views[first + tile] << 32) | tile);
    Arrays.sort(order);
    for (int i = 0; i < count; i++) {
      held.set(first + (int) order[i]);
    }
  }
}
