package io.nearhand.engine.tiles;

import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * CAVE's two steps: share the cache between videos (Algorithm 1), then each video's room between
 * its segments (Algorithm 2). Room goes where many people watch and where they disagree on where to
 * look.
 *
 * <p>Two readings differ from the paper's pseudocode, which as printed does worse than its own
 * baseline. The variance is that of the <em>share</em> of viewers who saw each tile, since the
 * variance of raw counts gives popular videos less room. And room is shared in proportion to the
 * weights, since multiplying each weight by the shrinking remainder leaves the cache part empty.
 */
final class Cave {
  /** Keeps the weight finite for a segment whose tiles were all seen equally often. */
  private static final double MIN_VARIANCE = 1e-6;

  private final ViewCounts video;
  private final double[] variances;
  private final long[] viewedTiles;

  private Cave(ViewCounts video) {
    this.video = video;
    variances = new double[video.segments()];
    viewedTiles = new long[video.segments()];
    Arrays.setAll(variances, this::variance);
    Arrays.setAll(viewedTiles, video::viewedTiles);
  }

  /** Both algorithms. */
  static List<BitSet> global(List<ViewCounts> videos, long capacity) {
    List<Cave> caves = videos.stream().map(Cave::new).toList();
    long[] rooms =
        Shares.of(
            capacity,
            caves.stream().mapToDouble(cave -> cave.weight(capacity / caves.size())).toArray(),
            caves.stream().mapToLong(cave -> Arrays.stream(cave.viewedTiles).sum()).toArray());
    return IntStream.range(0, rooms.length).mapToObj(i -> caves.get(i).fill(rooms[i])).toList();
  }

  /** Algorithm 2 alone, with equal room for every video. */
  static List<BitSet> local(List<ViewCounts> videos, long capacity) {
    return videos.stream().map(video -> new Cave(video).fill(capacity / videos.size())).toList();
  }

  /** σ²: the variance over a segment's tiles of the share of its viewers who saw each. */
  private double variance(int segment) {
    double sum = 0;
    double squares = 0;
    for (int tile = 0; tile < video.tiles(); tile++) {
      double share =
          (double) video.views(segment * video.tiles() + tile)
              / Math.max(1, video.viewers(segment));
      sum += share;
      squares += share * share;
    }
    double mean = sum / video.tiles();
    return Math.max(MIN_VARIANCE, squares / video.tiles() - mean * mean);
  }

  /** The video's viewers over the mean φ of its top segments that fit in an equal share. */
  private double weight(long equalShare) {
    if (video.viewers() == 0) {
      return 0;
    }
    double[] phi = new double[video.segments()];
    Arrays.setAll(phi, segment -> variances[segment] * video.viewers(segment) / video.viewers());
    int[] order = IntStream.range(0, phi.length).filter(segment -> phi[segment] > 0).toArray();
    IntArrays.stableSort(order, (a, b) -> Double.compare(phi[b], phi[a]));
    double sum = 0;
    int taken = 0;
    long used = 0;
    for (int segment : order) {
      used += viewedTiles[segment];
      if (used > equalShare && taken > 0) {
        break;
      }
      sum += phi[segment];
      taken++;
    }
    return video.viewers() / (sum / taken);
  }

  private BitSet fill(long room) {
    double[] weights = new double[video.segments()];
    Arrays.setAll(weights, segment -> video.viewers(segment) / variances[segment]);
    long[] counts = Shares.of(room, weights, viewedTiles);
    BitSet held = new BitSet();
    for (int segment = 0; segment < counts.length; segment++) {
      video.markMostViewed(segment, (int) counts[segment], held);
    }
    return held;
  }
}
