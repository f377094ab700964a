package io.nearhand.formats;

import static io.nearhand.engine.model.BadInputException.quote;
import static java.util.Objects.requireNonNullElse;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.CatalogueEntry;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a catalogue: one object a row. */
public final class CatalogueReader {
  private static final int MAX_LAYERS = 64;
  private static final Pattern TTL = Pattern.compile("(?i)(.*?\\d)\\s*(s|sec|m|min|h|d)?");

  private CatalogueReader() {}

  public static Reading read(InputStream file, ReadOptions options, Consumer<CatalogueEntry> sink)
      throws IOException {
    Set<String> seen = new HashSet<>();
    return Row.readAll(
        file,
        Layout.CATALOGUE,
        options,
        row -> {
          CatalogueEntry entry = entry(row);
          if (!seen.add(entry.object())) {
            throw new BadInputException("object " + quote(entry.object()) + " is listed twice");
          }
          sink.accept(entry);
        });
  }

  private static CatalogueEntry entry(Row row) {
    Numbers numbers = row.numbers();
    Long size = row.optional(Column.SIZE, numbers::size);
    List<Long> layers = row.optional(Column.LAYERS, text -> layers(text, numbers));
    if (layers != null) {
      long sum = layers.stream().mapToLong(Long::longValue).sum();
      if (size != null && size != sum) {
        throw new BadInputException("size is " + size + " but the layers add up to " + sum);
      }
      size = sum;
    }
    return new CatalogueEntry(
        row.id(Column.OBJECT),
        size,
        row.optional(Column.URL, text -> text),
        row.position(),
        row.optionalId(Column.APP),
        row.optional(Column.PRIORITY, text -> priority(text, numbers)),
        row.optional(Column.TTL, text -> ttl(text, numbers)),
        requireNonNullElse(layers, List.of()));
  }

  private static List<Long> layers(String text, Numbers numbers) {
    String[] sizes = text.split("\\+", -1);
    if (sizes.length > MAX_LAYERS) {
      throw new BadInputException("are more than " + MAX_LAYERS);
    }
    return Arrays.stream(sizes).map(size -> numbers.size(size.strip())).toList();
  }

  /** The APE-CACHE paper has two priorities: 1 for low and 2 for high. */
  private static int priority(String text, Numbers numbers) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "low" -> 1;
      case "high" -> 2;
      default -> numbers.whole(text, 0);
    };
  }

  private static Duration ttl(String text, Numbers numbers) {
    Matcher form = TTL.matcher(text);
    double seconds = -1;
    if (form.matches()) {
      seconds =
          numbers.number(form.group(1))
              * switch (requireNonNullElse(form.group(2), "s").toLowerCase(Locale.ROOT).charAt(0)) {
                case 'm' -> 60;
                case 'h' -> 3600;
                case 'd' -> 86_400;
                default -> 1;
              };
    }
    if (seconds < 0 || seconds > Integer.MAX_VALUE) {
      throw new BadInputException(quote(text) + " is not a time to live such as 600, 10min or 2h");
    }
    return Duration.ofMillis(Math.round(seconds * 1000));
  }
}
