package io.nearhand.engine.tiles;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The videos that share a cache, each with its length. They are in order of their names. */
public final class Library {
  private final int tiles;
  private final SortedMap<String, Integer> segments = new TreeMap<>();

  /** The videos in these viewings, each as long as the furthest that anyone watched. */
  public Library(Grid grid, List<Viewing> viewings) {
    tiles = grid.tiles();
    for (Viewing viewing : viewings) {
      segments.merge(viewing.video(), (viewing.seen().length() + tiles - 1) / tiles, Math::max);
    }
  }

  /** The number of tiles in all segments of all videos. */
  public long tileSegments() {
    return segments.values().stream().mapToLong(count -> (long) count * tiles).sum();
  }

  /** The view counts of every video, from some of the viewings that the library was made of. */
  public List<ViewCounts> count(List<Viewing> viewings) {
    Map<String, ViewCounts> counts = new LinkedHashMap<>();
    segments.forEach((video, length) -> counts.put(video, new ViewCounts(video, length, tiles)));
    for (Viewing viewing : viewings) {
      requireNonNull(counts.get(viewing.video())).add(viewing.seen());
    }
    return List.copyOf(counts.values());
  }
}
