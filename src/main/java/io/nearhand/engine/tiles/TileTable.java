package io.nearhand.engine.tiles;

import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.stream.IntStream;

/** A number for each tile of a video at even steps of time: sizes in bytes, or saliency. */
public final class TileTable {
  private final Grid grid;
  private final int tiles;
  private final double rowMillis;
  private final float[] values;

  /** {@code values} has one row of tiles after another, and is kept. */
  public TileTable(Grid grid, double rowMillis, float[] values) {
    this.grid = grid;
    this.tiles = grid.tiles();
    this.rowMillis = rowMillis;
    this.values = values;
  }

  public int tiles() {
    return tiles;
  }

  public int rows() {
    return values.length / tiles;
  }

  public long millis() {
    return Math.round(rows() * rowMillis);
  }

  public double mean() {
    return IntStream.range(0, values.length).mapToDouble(at -> values[at]).average().orElse(0);
  }

  /**
   * The sum of the rows over each segment, with parts of rows in proportion. Past its end, the last
   * row goes on.
   */
  float[] bySegment(Tiling tiling, int segments) {
    float[] sums = new float[segments * tiles];
    double span = tiling.segmentMillis() / rowMillis;
    for (int segment = 0; segment < segments; segment++) {
      for (int row = (int) (segment * span); row < (segment + 1) * span; row++) {
        float part =
            (float) (Math.min(row + 1, (segment + 1) * span) - Math.max(row, segment * span));
        for (int tile = 0; tile < tiles; tile++) {
          sums[segment * tiles + tile] += part * values[Math.min(row, rows() - 1) * tiles + tile];
        }
      }
    }
    return tiling.grid().equals(grid) ? sums : spread(sums, tiling.grid());
  }

  /**
   * Shares each tile's value out over the tiles of another grid, by the area that they have in
   * common.
   */
  private float[] spread(float[] sums, Grid other) {
    float[] spread = new float[sums.length / tiles * other.tiles()];
    for (int tile = 0; tile < tiles; tile++) {
      BitSet overlapping = new BitSet();
      other.markOverlap(grid, tile, overlapping, 0);
      for (int target : overlapping.stream().toArray()) {
        double share =
            common(tile % grid.columns(), grid.columns(), target % other.columns(), other.columns())
                * common(
                    tile / grid.columns(), grid.rows(), target / other.columns(), other.rows());
        for (int segment = 0; segment < sums.length / tiles; segment++) {
          spread[segment * other.tiles() + target] +=
              (float) (share * sums[segment * tiles + tile]);
        }
      }
    }
    return spread;
  }

  /** The share of one of so many cells that lies in one of so many others. */
  private static double common(int cell, int cells, int other, int others) {
    return (double)
            (Math.min((cell + 1) * others, (other + 1) * cells)
                - Math.max(cell * others, other * cells))
        / others;
  }

  public byte[] pack() {
    ByteBuffer packed =
        ByteBuffer.allocate(2 * Integer.BYTES + Double.BYTES + Float.BYTES * values.length)
            .putInt(grid.columns())
            .putInt(grid.rows())
            .putDouble(rowMillis);
    packed.asFloatBuffer().put(values);
    return packed.array();
  }

  public static TileTable unpack(byte[] bytes) {
    ByteBuffer packed = ByteBuffer.wrap(bytes);
    TileTable table =
        new TileTable(
            new Grid(packed.getInt(), packed.getInt()),
            packed.getDouble(),
            new float[packed.remaining() / Float.BYTES]);
    packed.asFloatBuffer().get(table.values);
    return table;
  }
}
