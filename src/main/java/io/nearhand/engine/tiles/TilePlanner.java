package io.nearhand.engine.tiles;

import java.util.BitSet;
import java.util.List;

/** Chooses the tiles that a cache holds in high quality. */
@FunctionalInterface
public interface TilePlanner {
  /** For each video in turn, its tiles. Together they take at most {@code roomBytes}. */
  List<BitSet> allocate(Contenders videos, long roomBytes);
}
