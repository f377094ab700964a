package io.nearhand.engine.tiles;

import java.util.BitSet;

/** Finds the tiles that a spherical cap of 45° radius round the gaze touches. */
public final class Viewport {
  private static final double COS_RADIUS = Math.cos(Math.toRadians(45));

  private final Grid grid;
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
  public void mark(double yaw, double pitch, BitSet tiles, int offset) {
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
      for (int row = 0; row < grid.rows(); row++) {
        if (nearest(up, ahead, row) >= COS_RADIUS) {
          tiles.set(offset + row * grid.columns() + column);
        }
      }
    }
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
