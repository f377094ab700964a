package io.nearhand.engine.tiles;

import org.jspecify.annotations.Nullable;

/**
 * One video of a library, without its bulk.
 *
 * @param viewers in the window that is planned from
 * @param expectedViewers what its owner expects in such a window, if they have said
 */
public record Title(
    String name, Tiling tiling, int segments, int viewers, @Nullable Integer expectedViewers) {
  public long tileSegments() {
    return (long) segments * tiling.tiles();
  }
}
