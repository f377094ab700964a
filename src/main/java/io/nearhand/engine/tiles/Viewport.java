package io.nearhand.engine.tiles;

import java.time.Instant;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Finds the tiles that a spherical cap of 45° radius round the gaze touches. */
public final class Viewport {

  private final Grid grid;
  private final Map<Integer, int[]> fromCentres = new HashMap<>();
  private final double[] edgeSines;
  private final double[] edgeCosines;

  public Viewport(Grid grid) {
    this.grid = grid;
    edgeSines = new double[grid.rows() + 1];
    edgeCosines = new double[grid.rows() + 1];
    for (int edge = 0; edge <= grid.rows(); edge++) {
      double latitude = Math.toRadians(90 - 180.0 * edge / grid.rows());
      edgeSines[edge] = Math.sin(latitude);
      edgeCosines[edge] = Math.cos(latitude);
    }
  }

  /** Sets bit {@code offset + tile} for each tile in view. Yaw wraps, and pitch folds at a pole. */
  public void mark(double yaw, double pitch, Viewing viewing, int offset) {
    double latitude = Math.IEEEremainder(pitch, 360);
    double longitude = yaw;
    if (Math.abs(latitude) > 90) {
      latitude = Math.copySign(180, latitude) - latitude;
      longitude += 180;
    }
    double up = Math.sin(Math.toRadians(latitude));
    double level = Math.cos(Math.toRadians(latitude));
    double width = 360.0 / grid.columns();
    for (int column = 0; column < grid.columns(); column++) {
      double away = longitude - (-180 + width * (column + 0.5));
      double gap = Math.max(0, Math.abs(away - 360 * Math.rint(away / 360)) - width / 2);
      double ahead = level * Math.cos(Math.toRadians(gap));
      boolean reached =
          up * up + (ahead > 0 ? ahead * ahead : 0)
              >= Zone.MID_PERIPHERAL.cosine * Zone.MID_PERIPHERAL.cosine;
      for (int row = 0; reached && row < grid.rows(); row++) {
        double cosine = nearest(up, ahead, row);
        int bit = offset + row * grid.columns() + column;
        if (cosine >= Zone.MID_PERIPHERAL.cosine) {
          viewing.seen().set(bit);
        }
        if (cosine >= Zone.NEAR_PERIPHERAL.cosine) {
          viewing.near().set(bit);
        }
        if (cosine >= Zone.MACULAR.cosine) {
          viewing.macular().set(bit);
        }
      }
    }
  }

  /** The tiles in view of one gaze. */
  public BitSet seenFrom(double yaw, double pitch) {
    Viewing viewing = Viewing.of("", "", Instant.EPOCH, new BitSet());
    mark(yaw, pitch, viewing, 0);
    return viewing.seen();
  }

  /**
   * The chance that each tile is in view, where gazes fall on the tiles' centres in proportion to
   * some weights.
   */
  float[] seenFrom(IntToDoubleFunction weights) {
    double total = IntStream.range(0, grid.tiles()).mapToDouble(weights).sum();
    float[] chances = new float[grid.tiles()];
    for (int gaze = 0; gaze < chances.length; gaze++) {
      float share = (float) (weights.applyAsDouble(gaze) / total);
      if (share > 0) {
        for (int tile :
            fromCentres.computeIfAbsent(
                gaze, at -> seenFrom(grid.yaw(at), grid.pitch(at)).stream().toArray())) {
          chances[tile] += share;
        }
      }
    }
    return chances;
  }

  /**
   * The cosine of the angle to a tile's nearest point. Along the tile's nearest meridian that is
   * {@code up × sin φ + ahead × cos φ}, which peaks either inside the row or at one of its edges.
   */
  private double nearest(double up, double ahead, int row) {
    int below = row + 1;
    boolean risesFromBelow = up * edgeCosines[below] > ahead * edgeSines[below];
    boolean fallsToTop = up * edgeCosines[row] < ahead * edgeSines[row];
    if (risesFromBelow && fallsToTop) {
      return Math.sqrt(up * up + ahead * ahead);
    }
    return Math.max(
        up * edgeSines[row] + ahead * edgeCosines[row],
        up * edgeSines[below] + ahead * edgeCosines[below]);
  }
}
