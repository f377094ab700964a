package io.nearhand.cli;

import io.nearhand.engine.model.Position;
import io.nearhand.engine.tiles.Grid;
import io.nearhand.engine.tiles.TileTable;
import io.nearhand.engine.tiles.ViewSink;
import io.nearhand.formats.BasketReader;
import io.nearhand.formats.CatalogueReader;
import io.nearhand.formats.DashReader;
import io.nearhand.formats.HeadTraceReader;
import io.nearhand.formats.Kind;
import io.nearhand.formats.Reading;
import io.nearhand.formats.RequestReader;
import io.nearhand.formats.TileTableReader;
import io.nearhand.formats.TrailReader;
import io.nearhand.formats.VideoReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Shows how a file is understood. */
@Command(
    name = "inspect",
    description = "Reads a file through, and shows its first rows as understood.")
final class Inspect implements Runnable {
  private static final int PREVIEW_ROWS = 10;

  /** A bad row refuses the whole file, so none is ever rejected alone. */
  record Result(
      String kind, String format, long rows, long rejected, List<Map<String, Object>> preview) {}

  record Tiles(Grid grid, int segments, double seconds, int qualities, String firstUrl) {}

  record Table(int tiles, int segments, double seconds, double mean) {}

  @Parameters(paramLabel = "FILE")
  Path file;

  @Option(
      names = "--kind",
      description = "One of ${COMPLETION-CANDIDATES} (default: by the header).")
  @Nullable Kind kind;

  @Mixin Input input;
  @Mixin VideoInput about;
  @Mixin Output output;

  private final List<Map<String, Object>> preview = new ArrayList<>();

  @Override
  public void run() {
    Kind found = input.kindOf(file, kind);
    TileTableReader.Shape shape = new TileTableReader.Shape(about.tiling(), 0, false);
    Reading reading =
        input.read(
            file,
            (in, options) ->
                switch (found) {
                  case CATALOGUE -> CatalogueReader.read(in, options, this::keep);
                  case REQUESTS -> RequestReader.read(in, options, this::keep);
                  case BASKETS -> BasketReader.read(in, options, this::keep);
                  case TRAILS -> TrailReader.read(in, options, this::keep);
                  case HEAD_TRACES ->
                      HeadTraceReader.read(
                          in, options, about.about(file), ViewSink.of(this::keep, this::keep));
                  case VIDEOS -> VideoReader.read(in, options, this::keep);
                  case MANIFEST ->
                      DashReader.read(
                          in,
                          about.about(file),
                          dash ->
                              keep(
                                  new Tiles(
                                      dash.tiling().grid(),
                                      dash.segments(),
                                      dash.millis() / 1000.0,
                                      dash.tiles().get(0).size(),
                                      dash.high().get(0).url(0))));
                  case TILE_SIZES ->
                      TileTableReader.readSizes(
                          in, options, about.about(file), shape, this::keepTable);
                  case SALIENCY ->
                      TileTableReader.readSaliency(
                          in, options, about.about(file), shape, this::keepTable);
                });

    output.print(
        new Result(found.toString(), reading.format(), reading.rows(), 0, preview),
        () -> {
          output.line(
              found + " (" + reading.format() + "): " + Output.text(reading.rows()) + " rows");
          List<String> columns =
              preview.stream().flatMap(row -> row.keySet().stream()).distinct().toList();
          output.table(
              columns,
              preview.stream()
                  .map(
                      row ->
                          columns.stream()
                              .map(column -> row.getOrDefault(column, "").toString())
                              .toList())
                  .toList());
        });
  }

  private void keepTable(TileTable table) {
    keep(new Table(table.tiles(), table.rows(), table.millis() / 1000.0, table.mean()));
  }

  /** Keeps a row's known values under their plain column names. */
  private void keep(Record row) {
    if (preview.size() == PREVIEW_ROWS) {
      return;
    }
    Map<String, Object> cells = new LinkedHashMap<>();
    Json.components(row)
        .forEach(
            (name, value) -> {
              if (value instanceof Position at) {
                cells.put(at.geographic() ? "lon" : "x", at.x());
                cells.put(at.geographic() ? "lat" : "y", at.y());
                cells.put("z", at.z());
              } else if (value != null && !value.equals(List.of())) {
                cells.put(name, value instanceof Grid ? value.toString() : value);
              }
            });
    preview.add(cells);
  }
}
