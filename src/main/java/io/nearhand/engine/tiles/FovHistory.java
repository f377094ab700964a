package io.nearhand.engine.tiles;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** CAVE's baseline: every segment of every video gets the same number of its most viewed tiles. */
final class FovHistory implements TilePlanner {
  @Override
  public List<BitSet> allocate(List<ViewCounts> videos, long capacity) {
    long each = capacity / Math.max(1, videos.stream().mapToLong(ViewCounts::segments).sum());
    List<BitSet> held = new ArrayList<>();
    for (ViewCounts video : videos) {
      BitSet tiles = new BitSet();
      for (int segment = 0; segment < video.segments(); segment++) {
        video.markMostViewed(segment, (int) Math.min(each, video.tiles()), tiles);
      }
      held.add(tiles);
    }
    return held;
  }
}
