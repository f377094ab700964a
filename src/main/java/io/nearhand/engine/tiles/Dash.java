package io.nearhand.engine.tiles;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a tiled DASH manifest says of one video.
 *
 * @param base the tracks that every viewer needs, whatever they look at
 * @param tiles for each tile, its track in each quality, best first
 */
public record Dash(Tiling tiling, int segments, List<Track> base, List<List<Track>> tiles) {
  /**
   * The URLs of one representation. That of segment s is the prefix, then {@code first + step × s}
   * padded with zeros to so many digits, then the suffix.
   */
  public record Track(
      @Nullable String initialization,
      String prefix,
      String suffix,
      int digits,
      long first,
      long step) {
    public String url(int segment) {
      String number = Long.toString(first + step * segment);
      return prefix + "0".repeat(Math.max(0, digits - number.length())) + number + suffix;
    }
  }

  public long millis() {
    return segments * tiling.segmentMillis();
  }

  /** Whether the tiles come in a lower quality too. */
  public boolean hasLowLayer() {
    return tiles.stream().allMatch(qualities -> qualities.size() > 1);
  }

  public List<Track> high() {
    return tiles.stream().map(qualities -> qualities.get(0)).toList();
  }

  /**
   * What is held of a segment before any tile in high quality: the base tracks, and each tile's
   * lowest.
   */
  public List<Track> foundation() {
    return Stream.concat(
            base.stream(),
            tiles.stream()
                .filter(qualities -> hasLowLayer())
                .map(qualities -> qualities.get(qualities.size() - 1)))
        .toList();
  }

  /** The initialisation segments of those tracks and the high ones, each once. */
  public List<String> initializations() {
    return Stream.concat(foundation().stream(), high().stream())
        .flatMap(track -> Stream.ofNullable(track.initialization()))
        .distinct()
        .toList();
  }
}
