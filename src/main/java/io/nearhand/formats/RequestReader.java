package io.nearhand.formats;

import io.nearhand.engine.model.Request;
import io.nearhand.engine.model.RequestSink;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Reads requests: a table with one a row, an access log, or an oracleGeneral trace. */
public final class RequestReader {
  private @Nullable Instant lastTime;

  private RequestReader() {}

  /** Tells the format by the content. A row without a time takes that of the row above. */
  public static Reading read(InputStream file, ReadOptions options, RequestSink sink)
      throws IOException {
    InputStream content = Unpacking.open(file);
    if (OracleGeneral.matches(content)) {
      options.refuseColumns("an oracleGeneral trace has");
      return OracleGeneral.read(content, sink);
    }
    BufferedReader text = Text.open(content, options);
    if (AccessLog.matches(Text.head(text, Header.SEARCHED_LINES))) {
      options.refuseColumns("an access log has");
      return AccessLog.read(text, sink);
    }
    RequestReader reader = new RequestReader();
    return Row.readAll(text, Layout.REQUESTS, options, row -> sink.add(reader.request(row)));
  }

  private Request request(Row row) {
    Instant time = row.optional(Column.TIME, row.times()::parse);
    if (time != null) {
      lastTime = time;
    }
    return new Request(
        row.id(Column.OBJECT),
        lastTime,
        row.optionalId(Column.VISIT),
        row.optional(Column.SIZE, row.numbers()::size),
        row.optional(Column.VERSION, text -> row.numbers().whole(text, 1)),
        row.position());
  }
}
