package io.nearhand.cli;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.formats.Kind;
import io.nearhand.formats.Kinds;
import io.nearhand.formats.ReadOptions;
import io.nearhand.formats.Reading;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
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
    if (given == null
        && Files.exists(path)
        && !Files.isRegularFile(path)
        && !Files.isDirectory(path)) {
      throw new BadInputException(path + ": a pipe can be read only once, so give its --kind");
    }
    return given != null ? given : open(path, Kinds::detect);
  }

  /** Reads a file through, and prints the reader's warnings. */
  Reading read(Path path, Use<Reading> reader) {
    Reading reading = open(path, reader);
    reading
        .warnings()
        .forEach(
            warning -> command.commandLine().getErr().println("warning: " + path + ": " + warning));
    return reading;
  }

  private <T> T open(Path path, Use<T> use) {
    ReadOptions options = new ReadOptions(String.join(",", columns), encoding, timeZone, decimal);
    if (Files.isDirectory(path)) {
      throw new BadInputException(path + ": this is a folder, not a file");
    }
    try (InputStream file = ProgressBar.over(path, command.commandLine().getErr())) {
      return use.apply(file, options);
    } catch (BadInputException e) {
      throw new BadInputException(path + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw refusal(path, e);
    }
  }

  /** A failure to read or write a file, in the user's terms. */
  static BadInputException refusal(Path path, IOException e) {
    String cause = String.valueOf(e.getMessage());
    if (e instanceof NoSuchFileException) {
      cause = "no such file or folder";
    } else if (e instanceof AccessDeniedException) {
      cause = "permission denied";
    } else if (e instanceof FileSystemException fault && fault.getReason() != null) {
      cause = fault.getReason();
    }
    return new BadInputException(path + ": " + cause, e);
  }
}
