package io.nearhand.engine.tiles;

import java.util.BitSet;

/**
 * What a cache holds of one video.
 *
 * @param tiles in high quality
 * @param foundation the segments whose low-quality layer and base track it holds
 */
public record Holding(BitSet tiles, BitSet foundation) {
  public static Holding nothing() {
    return new Holding(new BitSet(), new BitSet());
  }

  public long bytes(TileSizes sizes) {
    return sizes.of(tiles) + sizes.foundation(foundation);
  }

  /** What a cache that holds {@code before} must fetch. */
  public long bytesBeyond(Holding before, TileSizes sizes) {
    Holding kept = new Holding((BitSet) tiles.clone(), (BitSet) foundation.clone());
    kept.tiles.and(before.tiles);
    kept.foundation.and(before.foundation);
    return bytes(sizes) - kept.bytes(sizes);
  }
}
