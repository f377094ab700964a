package io.nearhand.engine.tiles;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** How many viewers requested each tile of each segment of one video. */
public final class ViewCounts {
  private final int tiles;
  private int[] views;
  private int[] segmentViewers;
  private int viewers;

  /** No views yet. It grows with what is added. */
  public ViewCounts(int tiles) {
    this(tiles, new int[0], new int[0], 0);
  }

  /** It keeps the arrays. */
  public ViewCounts(int tiles, int[] views, int[] segmentViewers, int viewers) {
    this.tiles = tiles;
    this.views = views;
    this.segmentViewers = segmentViewers;
    this.viewers = viewers;
  }

  /** Counts what a viewer has {@code seen} beyond what was counted for them {@code before}. */
  public void add(BitSet seen, BitSet before) {
    viewers += before.isEmpty() && !seen.isEmpty() ? 1 : 0;
    extend((seen.length() + tiles - 1) / tiles);
    int lastSegment = -1;
    for (int bit = seen.nextSetBit(0); bit >= 0; bit = seen.nextSetBit(bit + 1)) {
      views[bit] += before.get(bit) ? 0 : 1;
      if (bit / tiles != lastSegment) {
        lastSegment = bit / tiles;
        int known = before.nextSetBit(lastSegment * tiles);
        segmentViewers[lastSegment] += known >= 0 && known / tiles == lastSegment ? 0 : 1;
      }
    }
  }

  public void add(ViewCounts others) {
    viewers += others.viewers;
    extend(others.segments());
    Arrays.setAll(
        segmentViewers,
        segment ->
            segmentViewers[segment]
                + (segment < others.segments() ? others.segmentViewers[segment] : 0));
    for (int at = 0; at < others.views.length; at++) {
      views[at] += others.views[at];
    }
  }

  /** Makes it at least so long, with segments that nobody saw. */
  public ViewCounts extend(int segments) {
    if (segments > segments()) {
      views = Arrays.copyOf(views, segments * tiles);
      segmentViewers = Arrays.copyOf(segmentViewers, segments);
    }
    return this;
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

  public int viewers(int segment) {
    return segmentViewers[segment];
  }

  /** The views of the tile-segment {@code segment × tiles + tile}. */
  public int views(int tileSegment) {
    return views[tileSegment];
  }

  /**
   * The counts in as few bytes each as the number of viewers allows, one plane of bytes after
   * another.
   */
  public byte[] pack() {
    ByteBuffer packed =
        ByteBuffer.allocate(Integer.BYTES * (3 + segments()) + planes(viewers) * views.length);
    packed.putInt(tiles).putInt(viewers).putInt(segments());
    IntStream.of(segmentViewers).forEach(packed::putInt);
    byte[] bytes = packed.array();
    for (int plane = 0; plane < planes(viewers); plane++) {
      int start = packed.position() + plane * views.length;
      for (int at = 0; at < views.length; at++) {
        bytes[start + at] = (byte) (views[at] >>> (Byte.SIZE * plane));
      }
    }
    return bytes;
  }

  public static ViewCounts unpack(byte[] bytes) {
    ByteBuffer packed = ByteBuffer.wrap(bytes);
    int tiles = packed.getInt();
    int viewers = packed.getInt();
    int[] segmentViewers = new int[packed.getInt()];
    Arrays.setAll(segmentViewers, segment -> packed.getInt());
    int[] views = new int[segmentViewers.length * tiles];
    for (int plane = 0; plane < planes(viewers); plane++) {
      addPlane(bytes, packed.position() + plane * views.length, Byte.SIZE * plane, views);
    }
    return new ViewCounts(tiles, views, segmentViewers, viewers);
  }

  private static void addPlane(byte[] bytes, int start, int shift, int[] views) {
    for (int at = 0; at < views.length; at++) {
      views[at] |= Byte.toUnsignedInt(bytes[start + at]) << shift;
    }
  }

  private static int planes(int viewers) {
    return (Integer.SIZE - Integer.numberOfLeadingZeros(viewers) + Byte.SIZE - 1) / Byte.SIZE;
  }
}
