package io.nearhand.engine.tiles;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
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

  @Override
  public String toString() {
    return columns + "x" + rows;
  }
}
