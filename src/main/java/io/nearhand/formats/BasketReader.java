package io.nearhand.formats;

import io.nearhand.engine.model.Ids;
import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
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
    long[] baskets = {0};
    Records.read(
        text,
        declared.orElseGet(() -> delimiterOf(head)),
        declared.isPresent() ? 1 : 0,
        record -> {
          String visit = Long.toString(++baskets[0]);
          for (String field : record.getFields()) {
            String object = Records.strip(field);
            if (!object.isEmpty()) {
              sink.add(new Request(Ids.check("object", object), null, visit, null, null, null));
            }
          }
        });
    return new Reading("baskets", baskets[0], List.of());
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
