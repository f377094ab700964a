package io.nearhand.formats;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.HeadSample;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Reads head traces: one gaze of one viewer a row. */
public final class HeadTraceReader {
  private static final int MAX_SECONDS = 6 * 3600;
  private static final int MAX_YAW = 3600;
  private static final int MAX_PITCH = 180;

  /** With fewer samples than this, small angles prove nothing. */
  private static final int TELLING_SAMPLES = 100;

  private double widestAngle;

  private HeadTraceReader() {}

  public static Reading read(InputStream file, ReadOptions options, Consumer<HeadSample> sink)
      throws IOException {
    HeadTraceReader reader = new HeadTraceReader();
    Reading reading =
        Row.readAll(
            Text.open(file, options),
            Layout.HEAD_TRACES,
            options,
            row -> sink.accept(reader.sample(row)));
    List<String> warnings = new ArrayList<>(reading.warnings());
    if (reading.rows() >= TELLING_SAMPLES
        && reader.widestAngle > 0
        && reader.widestAngle <= 2 * Math.PI) {
      warnings.add("No angle exceeds 6.3, so these look like radians; they were read as degrees.");
    }
    return new Reading(reading.format(), reading.rows(), warnings);
  }

  private HeadSample sample(Row row) {
    double seconds = between(row, Column.SECONDS, 0, MAX_SECONDS);
    double yaw = between(row, Column.YAW, -MAX_YAW, MAX_YAW);
    double pitch = between(row, Column.PITCH, -MAX_PITCH, MAX_PITCH);
    widestAngle = Math.max(widestAngle, Math.max(Math.abs(yaw), Math.abs(pitch)));
    return new HeadSample(
        row.id(Column.VIDEO),
        row.id(Column.VIEWER),
        seconds,
        yaw,
        pitch,
        row.optional(Column.STARTED, row.times()::parse));
  }

  private static double between(Row row, Column column, int min, int max) {
    double value = row.required(column, row.numbers()::number);
    if (value < min || value > max) {
      throw new BadInputException(column + " " + value + " is not between " + min + " and " + max);
    }
    return value;
  }
}
