package io.nearhand.engine.tiles;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import java.util.BitSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How a frame is cut into tiles. They are numbered row by row from the top left, from 0. */
public record Grid(int columns, int rows) {
  public static final Grid DEFAULT = new Grid(20, 10);

  private static final int MAX_SIDE = 100;
  private static final Pattern FORM = Pattern.compile("(\\d{1,3})\\s*[xX×]\\s*(\\d{1,3})");

  public Grid {
    if (columns < 1 || rows < 1 || columns > MAX_SIDE || rows > MAX_SIDE) {
      throw new BadInputException(
          "a grid has 1 to " + MAX_SIDE + " columns and rows, not " + columns + "x" + rows);
    }
  }

  /** Reads columns by rows, such as {@code 20x10}. */
  public static Grid parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new BadInputException(quote(text) + " is not a grid such as 20x10");
    }
    return new Grid(Integer.parseInt(form.group(1)), Integer.parseInt(form.group(2)));
  }

  public int tiles() {
    return columns * rows;
  }

  /** The yaw of a tile's centre, in degrees. */
  double yaw(int tile) {
    return (tile % columns + 0.5) * 360 / columns - 180;
  }

  double pitch(int tile) {
    return 90 - (Math.floorDiv(tile, columns) + 0.5) * 180 / rows;
  }

  int tileAt(double yaw, double pitch) {
    return columns * (int) ((90 - pitch) * rows / 180) + (int) ((yaw + 180) * columns / 360);
  }

  /** Sets bit {@code offset + tile} for each tile here that overlaps one of another grid. */
  void markOverlap(Grid other, int tile, BitSet tiles, int offset) {
    int column = tile % other.columns;
    int row = tile / other.columns;
    for (int own = row * rows / other.rows; own * other.rows < (row + 1) * rows; own++) {
      tiles.set(
          offset + own * columns + column * columns / other.columns,
          offset + own * columns + ((column + 1) * columns + other.columns - 1) / other.columns);
    }
  }

  @Override
  public String toString() {
    return columns + "x" + rows;
  }
}
