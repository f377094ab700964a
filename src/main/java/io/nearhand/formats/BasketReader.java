package io.nearhand.formats;

import static io.nearhand.engine.model.BadInputException.quote;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Ids;
import io.nearhand.engine.model.RequestSink;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Reads baskets: no header, and one visit a line. */
public final class BasketReader {
  private static final int SNIFFED_LINES = 1000;

  private BasketReader() {}

  /** Hands over one untimed request per object. Visits are numbered from 1. */
  public static Reading read(InputStream file, ReadOptions options, RequestSink sink)
      throws IOException {
    options.refuseColumns("baskets have");
    BufferedReader text = Text.open(file, options);
    List<String> head = Text.head(text, SNIFFED_LINES);
    Optional<Character> declared = Records.declaredDelimiter(head);
    if (declared.isPresent()) {
      text.readLine();
    }
    char delimiter = declared.orElseGet(() -> delimiterOf(head));
    List<String> warnings =
        doubts(head.subList(declared.isPresent() ? 1 : 0, head.size()), delimiter);
    long[] baskets = {0};
    Records.read(
        text,
        delimiter,
        declared.isPresent() ? 1 : 0,
        record -> {
          List<String> objects = new ArrayList<>(record.getFieldCount());
          for (int i = 0; i < record.getFieldCount(); i++) {
            String object = Records.strip(record.getField(i));
            if (!object.isEmpty()) {
              objects.add(Ids.check("object", object));
            }
          }
          sink.addBasket(Long.toString(++baskets[0]), objects);
        });
    return new Reading("baskets", baskets[0], warnings);
  }

  /** A table's lines are all as long as its first, whose words never come again. */
  private static List<String> doubts(List<String> head, char delimiter) {
    List<List<String>> lines =
        head.stream()
            .filter(line -> !line.isBlank())
            .limit(Header.SEARCHED_LINES)
            .map(line -> Records.split(line, delimiter))
            .toList();
    if (lines.size() < 3
        || lines.get(0).size() < 2
        || lines.get(0).stream().anyMatch(Numbers::isSimple)
        || lines.stream()
            .skip(1)
            .anyMatch(
                line ->
                    line.size() != lines.get(0).size()
                        || !Collections.disjoint(line, lines.get(0)))) {
      return List.of();
    }
    String first = quote(String.join(String.valueOf(delimiter), lines.get(0)));
    if (Header.best(head.subList(0, 1), Layout.REQUESTS, ReadOptions.DEFAULTS)
        .filter(header -> header.fields().size() > 1)
        .isPresent()) {
      throw new BadInputException(
          "line 1: "
              + first
              + " is the header of a table, and baskets have none; give the file's real kind");
    }
    return List.of(
        "The file was read as baskets, one visit a line. If "
            + first
            + " is a header, give the kind requests and name the columns, as in"
            + " object=NAME,visit=NAME.");
  }

  /** The commonest of comma, semicolon and tab. A file with none of them is split at spaces. */
  private static char delimiterOf(List<String> head) {
    char best = ' ';
    long most = 0;
    for (char delimiter : new char[] {',', ';', '\t'}) {
      long count =
          head.stream()
              .flatMapToInt(line -> line.strip().chars())
              .filter(c -> c == delimiter)
              .count();
      if (count > most) {
        best = delimiter;
        most = count;
      }
    }
    return best;
  }
}
