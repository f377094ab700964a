package io.nearhand.formats;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.workload.Region;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;

/** Reads a map of obstacles: one box a row, by its centre and half its sides in metres. */
public final class ObstacleReader {
  private ObstacleReader() {}

  public static Reading read(InputStream file, ReadOptions options, Consumer<Region.Obstacle> sink)
      throws IOException {
    return Row.readAll(
        Text.open(file, options),
        Layout.OBSTACLES,
        options,
        row -> {
          Numbers numbers = row.numbers();
          Region.Obstacle box =
              new Region.Obstacle(
                  row.required(Column.X, numbers::number),
                  row.required(Column.Y, numbers::number),
                  row.required(Column.HALFX, numbers::number),
                  row.required(Column.HALFY, numbers::number));
          if (box.halfX() < 0 || box.halfY() < 0) {
            throw new BadInputException("half a side is negative");
          }
          sink.accept(box);
        });
  }
}
