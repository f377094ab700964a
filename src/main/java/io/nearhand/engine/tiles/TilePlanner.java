package io.nearhand.engine.tiles;

import java.util.BitSet;
import java.util.List;

/** Chooses the tiles that a cache holds. */
@FunctionalInterface
public interface TilePlanner {
  /**
   * Chooses at most {@code capacity} tile-segments.
   *
   * @return for each video in turn, the bits {@code segment × tiles + tile} to hold
   */
  List<BitSet> allocate(List<ViewCounts> videos, long capacity);
}
