package io.nearhand.engine.tiles;

import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The videos that share a cache. Planners ask for one video's bulk at a time, from several threads,
 * and keep none of it, so a library may be far larger than its unpacked counts would fit.
 */
public interface Library {
  List<Title> titles();

  /** As long as the title says. The caller does not change them. */
  ViewCounts views(int video);

  TileSizes sizes(int video);

  /** How much each tile draws the eye, if the owner has said. */
  @Nullable TileTable saliency(int video);

  /** What holding everything would take. */
  default long totalBytes() {
    return IntStream.range(0, titles().size())
        .mapToLong(video -> sizes(video).total(titles().get(video)))
        .sum();
  }
}
