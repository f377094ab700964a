package io.nearhand.engine.tiles;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How a library's viewers behave on average: where they look, and how long they stay. Each video
 * counts alike.
 */
final class MeanView {
  private static final Grid GRID = Grid.DEFAULT;
  private static final int STAY_STEPS = 100;

  private final double[] shares = new double[GRID.tiles()];
  private final double[] staying = new double[STAY_STEPS];

  MeanView(Library library, Cores cores) {
    // Viewers mostly look ahead. That counts as a tenth of a video, so that it serves an empty
    // library.
    double[] ahead = new double[GRID.tiles()];
    Arrays.setAll(
        ahead,
        tile -> StrictMath.exp(-square(GRID.yaw(tile) / 80) - square(GRID.pitch(tile) / 25)));
    float[] guess = new Viewport(GRID).seenFrom(tile -> ahead[tile]);
    double weight = 0.1;
    Arrays.setAll(shares, tile -> 0.1 * guess[tile]);
    Arrays.fill(staying, 0.1);
    for (double[] video : cores.map(library.titles().size(), video -> summary(library, video))) {
      if (video.length > 0) {
        double trust = video[video.length - 1];
        weight += trust;
        Arrays.setAll(shares, tile -> shares[tile] + trust * video[tile]);
        Arrays.setAll(staying, step -> staying[step] + trust * video[shares.length + step]);
      }
    }
    double total = weight;
    Arrays.setAll(shares, tile -> shares[tile] / total);
    Arrays.setAll(staying, step -> staying[step] / total);
  }

  /** The share of a segment's viewers who see a tile. */
  double share(Grid grid, int tile) {
    return shares[GRID.tileAt(grid.yaw(tile), grid.pitch(tile))];
  }

  /** The share of a video's viewers who see a segment. */
  double staying(int segment, int segments) {
    return staying[(int) ((long) segment * STAY_STEPS / segments)];
  }

  /** By tile, the views over all segments. */
  static long[] totals(ViewCounts counts) {
    long[] totals = new long[counts.tiles()];
    for (int segment = 0; segment < counts.segments(); segment++) {
      for (int tile = 0; tile < totals.length; tile++) {
        totals[tile] += counts.views(segment * totals.length + tile);
      }
    }
    return totals;
  }

  /**
   * A video's shares, then who stays, then how far to trust so many viewers; nothing if it has
   * none.
   */
  private static double[] summary(Library library, int video) {
    if (library.titles().get(video).viewers() == 0) {
      return new double[0];
    }
    ViewCounts counts = library.views(video);
    Grid grid = library.titles().get(video).tiling().grid();
    long[] totals = totals(counts);
    double watched = IntStream.range(0, counts.segments()).mapToDouble(counts::viewers).sum();
    return Stream.of(
            IntStream.range(0, GRID.tiles())
                .mapToDouble(
                    tile -> totals[grid.tileAt(GRID.yaw(tile), GRID.pitch(tile))] / watched),
            IntStream.range(0, STAY_STEPS)
                .mapToDouble(
                    step ->
                        (double)
                                counts.viewers((int) ((long) step * counts.segments() / STAY_STEPS))
                            / counts.viewers()),
            DoubleStream.of(counts.viewers() / (counts.viewers() + 5.0)))
        .flatMapToDouble(part -> part)
        .toArray();
  }

  private static double square(double value) {
    return value * value;
  }
}
