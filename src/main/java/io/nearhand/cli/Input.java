package io.nearhand.cli;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Recorder;
import io.nearhand.engine.workload.Region;
import io.nearhand.formats.BasketReader;
import io.nearhand.formats.CatalogueReader;
import io.nearhand.formats.Kind;
import io.nearhand.formats.Kinds;
import io.nearhand.formats.ObstacleReader;
import io.nearhand.formats.ReadOptions;
import io.nearhand.formats.Reading;
import io.nearhand.formats.RequestReader;
import io.nearhand.formats.TrailReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options of every command that reads files, and the reading itself. */
final class Input {
  /** Something that is done with an open file. */
  interface Use<T> {
    T apply(InputStream file, ReadOptions options) throws IOException;
  }

  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Option(
      names = "--column",
      split = ",",
      paramLabel = "NAME=HEADING",
      description = "Maps columns, as in object=poiID,visit=trajID.")
  List<String> columns = List.of();

  @Option(
      names = "--encoding",
      description = "The character set, if the file is not UTF-8 and has no byte-order mark.")
  @Nullable String encoding;

  @Option(names = "--time-zone", description = "The zone of times that name none (default: UTC).")
  @Nullable String timeZone;

  @Option(
      names = "--decimal",
      paramLabel = "point|comma",
      description = "The decimal mark, where the file leaves doubt.")
  @Nullable String decimal;

  /** What the file holds: {@code given}, or else what it looks like. */
  Kind kindOf(Path path, @Nullable Kind given) {
    return kindOf(path, given, columns);
  }

  /** Reads a file through, and prints the reader's warnings. */
  Reading read(Path path, Use<Reading> reader) {
    return read(path, columns, reader);
  }

  /**
   * Reads requests or baskets, after their catalogue if there is one. A mapped column may be in
   * either file.
   */
  void record(Path path, @Nullable Kind given, @Nullable Path catalogue, Recorder recorder) {
    List<String> own = new ArrayList<>(columns);
    if (catalogue != null) {
      List<String> described = mappable(catalogue, Kind.CATALOGUE);
      read(
          catalogue,
          described,
          (in, options) -> CatalogueReader.read(in, options, recorder::describe));
      own.removeAll(described);
      own.addAll(mappable(path, Kind.REQUESTS));
    }
    Kind kind = kindOf(path, given, own);
    read(
        path,
        own,
        (in, options) ->
            switch (kind) {
              case BASKETS -> BasketReader.read(in, options, recorder);
              case REQUESTS -> RequestReader.read(in, options, recorder);
              default ->
                  throw new BadInputException(
                      "this looks like "
                          + kind
                          + "; if it holds requests or baskets, say so with --kind");
            });
  }

  /** Reads the trails of the requests that have been recorded. */
  void follow(Path path, Recorder recorder) {
    read(
        path,
        mappable(path, Kind.TRAILS),
        (in, options) -> TrailReader.read(in, options, recorder::follow));
  }

  /** The obstacles in a map; none if there is no map. */
  List<Region.Obstacle> obstacles(@Nullable Path map) {
    List<Region.Obstacle> obstacles = new ArrayList<>();
    if (map != null
        && read(map, (in, options) -> ObstacleReader.read(in, options, obstacles::add)).rows()
            == 0) {
      throw new BadInputException(map + ": there are no obstacles in it");
    }
    return obstacles;
  }

  /** Reads a file beside the main one, which the column mapping is not meant for. */
  Reading readUnmapped(Path path, Use<Reading> reader) {
    return read(path, List.of(), reader);
  }

  void warn(String warning) {
    command.commandLine().getErr().println("warning: " + Output.printable(warning));
  }

  private Kind kindOf(Path path, @Nullable Kind given, List<String> mapped) {
    if (given == null && isPipe(path)) {
      throw new BadInputException(path + ": a pipe can be read only once, so give its --kind");
    }
    return given != null ? given : open(path, mapped, Kinds::detect);
  }

  private List<String> mappable(Path path, Kind kind) {
    return isPipe(path)
        ? List.of()
        : columns.stream()
            .filter(
                pair ->
                    open(path, List.of(pair), (in, options) -> Kinds.hasColumns(in, kind, options)))
            .toList();
  }

  private Reading read(Path path, List<String> mapped, Use<Reading> reader) {
    Reading reading = open(path, mapped, reader);
    reading.warnings().forEach(warning -> warn(path + ": " + warning));
    return reading;
  }

  private <T> T open(Path path, List<String> mapped, Use<T> use) {
    ReadOptions options = new ReadOptions(String.join(",", mapped), encoding, timeZone, decimal);
    if (Files.isDirectory(path)) {
      throw new BadInputException(path + ": this is a folder, not a file");
    }
    try (ProgressBar bar = new ProgressBar("Reading", command.commandLine().getErr());
        InputStream file = bar.open(path)) {
      return use.apply(file, options);
    } catch (BadInputException e) {
      throw new BadInputException(path + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw FileRefusal.of(path, e);
    }
  }

  private static boolean isPipe(Path path) {
    return Files.exists(path) && !Files.isRegularFile(path) && !Files.isDirectory(path);
  }
}
