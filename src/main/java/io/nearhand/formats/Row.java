package io.nearhand.formats;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import de.siegmar.fastcsv.reader.CsvRecord;
import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import io.nearhand.engine.model.Position;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One row of a table, by column. A refusal names the column. */
final class Row {
  private final int[] fields;
  private final CsvRecord record;
  private final Numbers numbers;
  private final Times times;

  private Row(int[] fields, CsvRecord record, Numbers numbers, Times times) {
    this.fields = fields;
    this.record = record;
    this.numbers = numbers;
    this.times = times;
  }

  /** Finds a table's header, and hands over each row below it. */
  static Reading readAll(
      BufferedReader text, Layout layout, ReadOptions options, Consumer<Row> sink)
      throws IOException {
    Header header = Header.find(Text.head(text, Header.SEARCHED_LINES), layout, options);
    Text.skipTo(text, header.line() - 1); // A title is free text, and need not be well-formed CSV.
    int[] fields =
        Arrays.stream(Column.values())
            .mapToInt(column -> header.fields().getOrDefault(column, -1))
            .toArray();
    Numbers numbers = new Numbers(options, header.delimiter());
    Times times = new Times(numbers, options);
    long[] repeats = {0};
    String[] lastLabel = {""};
    long rows =
        Records.read(
            text,
            header.delimiter(),
            header.line() - 1,
            record -> {
              if (repeatsHeader(record, header)) {
                repeats[0]++;
                return;
              }
              for (int i = header.headings().size(); i < record.getFieldCount(); i++) {
                if (!record.getField(i).isBlank()) {
                  throw new BadInputException(
                      "the row has "
                          + record.getFieldCount()
                          + " fields and the header "
                          + header.headings().size()
                          + "; quote a value that holds the delimiter");
                }
              }
              lastLabel[0] = record.getField(0);
              sink.accept(new Row(fields, record, numbers, times));
            });
    List<String> warnings = new ArrayList<>(times.warnings());
    if (lastLabel[0].matches("(?i)\\s*(grand )?(totals?|sum):?\\s*")) {
      warnings.add(
          "The last row starts with "
              + quote(lastLabel[0])
              + " and was read as data; remove it if it is a sum.");
    }
    return new Reading("csv", rows - repeats[0], warnings);
  }

  /** The header itself, which comes again where files were joined. */
  private static boolean repeatsHeader(CsvRecord record, Header header) {
    return Records.strip(record.getField(0)).equals(header.headings().get(0))
        && record.getFields().stream().map(Records::strip).toList().equals(header.headings());
  }

  /** The cell as {@code reader} understands it, or null if it is blank or absent. */
  <T> @Nullable T optional(Column column, Function<String, T> reader) {
    @SuppressWarnings("EnumOrdinal") // An index is several times quicker than a map here.
    int field = fields[column.ordinal()];
    String text =
        field < 0 || field >= record.getFieldCount() ? "" : Records.strip(record.getField(field));
    try {
      return text.isEmpty() ? null : reader.apply(text);
    } catch (BadInputException e) {
      throw new BadInputException(column + " " + e.getMessage(), e);
    }
  }

  <T> T required(Column column, Function<String, T> reader) {
    T value = optional(column, reader);
    if (value == null) {
      throw new BadInputException(column + " is missing");
    }
    return value;
  }

  String id(Column column) {
    return required(column, text -> Ids.check("id", text));
  }

  /** The cell's id or, in a table without that column, the one that an option gives. */
  @SuppressWarnings("EnumOrdinal") // As in optional.
  String idOr(Column column, @Nullable String otherwise) {
    if (fields[column.ordinal()] >= 0) {
      return id(column);
    }
    if (otherwise == null) {
      throw new BadInputException(
          "there is no column '"
              + column
              + "'; name it with the column option, or give the "
              + column
              + " option");
    }
    return otherwise;
  }

  @Nullable String optionalId(Column column) {
    return optional(column, text -> Ids.check("id", text));
  }

  Numbers numbers() {
    return numbers;
  }

  Times times() {
    return times;
  }

  @Nullable Position position() {
    Double x = optional(Column.X, numbers::number);
    Double y = optional(Column.Y, numbers::number);
    Double lat = optional(Column.LAT, numbers::number);
    Double lon = optional(Column.LON, numbers::number);
    if ((x == null) != (y == null) || (lat == null) != (lon == null)) {
      throw new BadInputException("a position needs both x and y, or both lat and lon");
    }
    double z = requireNonNullElse(optional(Column.Z, numbers::number), 0.0);
    if (x != null && y != null) {
      return Position.ofMetres(x, y, z);
    }
    return lat == null || lon == null ? null : Position.ofDegrees(lat, lon, z);
  }
}
