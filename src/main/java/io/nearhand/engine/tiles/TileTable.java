package io.nearhand.engine.tiles;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/** A number for each tile of a video at even steps of time: sizes in bytes, or saliency. */
public final class TileTable {
  private final int tiles;
  private final double rowMillis;
  private final float[] values;

  /** {@code values} has one row of tiles after another, and is kept. */
  public TileTable(int tiles, double rowMillis, float[] values) {
    this.tiles = tiles;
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
  float[] bySegment(String video, Tiling tiling, int segments) {
    if (tiling.tiles() != tiles) {
      throw new BadInputException(
          "a table of "
              + quote(video)
              + " has "
              + tiles
              + " tiles, but its grid is "
              + tiling.grid());
    }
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
    return sums;
  }

  public byte[] pack() {
    ByteBuffer packed =
        ByteBuffer.allocate(Integer.BYTES + Double.BYTES + Float.BYTES * values.length)
            .putInt(tiles)
            .putDouble(rowMillis);
    packed.asFloatBuffer().put(values);
    return packed.array();
  }

  public static TileTable unpack(byte[] bytes) {
    ByteBuffer packed = ByteBuffer.wrap(bytes);
    TileTable table =
        new TileTable(
            packed.getInt(), packed.getDouble(), new float[packed.remaining() / Float.BYTES]);
    packed.asFloatBuffer().get(table.values);
    return table;
  }
}
