package io.nearhand.formats;

import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.HeadSample;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.ViewSink;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Reads head traces: one gaze of one viewer a row, as angles or a quaternion; or the tiles of one
 * frame a row.
 */
public final class HeadTraceReader {
  private static final int MAX_SECONDS = 6 * 3600;
  private static final double FRAMES_A_SECOND = 30;
  private static final Pattern TILE_LIST =
      Pattern.compile("(?i)\\W*(no\\W*)?frames?( no\\W*)?\\W+tiles?( numbers?)?\\W*");

  private HeadTraceReader() {}

  static boolean listsTiles(List<String> head) {
    return Text.lineOf(head, TILE_LIST) > 0;
  }

  public static Reading read(
      InputStream file, ReadOptions options, VideoOptions about, ViewSink sink) throws IOException {
    Text text = Text.open(file, options);
    List<String> head = Text.head(text, Header.SEARCHED_LINES);
    if (listsTiles(head)) {
      return readTiles(text, Text.lineOf(head, TILE_LIST), about, sink);
    }
    boolean quaternions =
        !Header.has(head, Layout.HEAD_TRACES, options)
            && Header.has(head, Layout.QUATERNIONS, options);
    Gazes gazes = new Gazes(about);
    Reading reading =
        Row.readAll(
            text,
            quaternions ? Layout.QUATERNIONS : Layout.HEAD_TRACES,
            options,
            row -> {
              double seconds = row.required(Column.SECONDS, row.numbers()::number);
              if (seconds < 0 || seconds > MAX_SECONDS) {
                throw new BadInputException(
                    "seconds " + seconds + " is not between 0 and " + MAX_SECONDS);
              }
              Gazes.Gaze gaze = quaternions ? gazes.ofQuaternion(row) : gazes.ofAngles(row);
              sink.add(
                  new HeadSample(
                      row.idOr(Column.VIDEO, about.video()),
                      row.idOr(Column.VIEWER, about.viewer()),
                      seconds,
                      gaze.yaw(),
                      gaze.pitch(),
                      row.optional(Column.STARTED, row.times()::parse)));
            });
    return reading.warning(gazes.warnings());
  }

  /** Frames and tiles count from 1 in such a file, which is one viewer's. */
  private static Reading readTiles(Text text, int line, VideoOptions about, ViewSink sink)
      throws IOException {
    String header = Text.skipTo(text, line);
    char delimiter =
        (char)
            header.chars().filter(c -> Records.DELIMITERS.indexOf(c) >= 0).findFirst().orElse(',');
    Numbers numbers = new Numbers(ReadOptions.DEFAULTS, delimiter);
    Grid grid = about.gridOr(Grid.DEFAULT);
    double rate = about.rateOr(FRAMES_A_SECOND);
    String video = about.requiredVideo();
    long rows =
        Records.read(
            text,
            delimiter,
            line,
            record -> {
              List<Integer> cells =
                  record.getFields().stream()
                      .map(Records::strip)
                      .filter(cell -> !cell.isEmpty())
                      .map(cell -> numbers.whole(cell, 1) - 1)
                      .toList();
              if (cells.stream().skip(1).anyMatch(tile -> tile >= grid.tiles())) {
                throw new BadInputException(
                    "a "
                        + grid
                        + " grid has no tile above "
                        + grid.tiles()
                        + "; name the file's with the grid option");
              }
              sink.add(
                  new ViewSink.TileSample(
                      video,
                      requireNonNullElse(about.viewer(), "1"),
                      cells.get(0) / rate,
                      grid,
                      cells.subList(1, cells.size())));
            });
    return new Reading(
        "tile-list",
        rows,
        about.rate() == null
            ? List.of("Frames were read as 30 a second; the rate option says otherwise.")
            : List.of());
  }
}
