package io.nearhand.formats;

import io.nearhand.engine.model.Request;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a table of requests: one a row. */
public final class RequestReader {
  private @Nullable Instant lastTime;

  private RequestReader() {}

  /** A row without a time takes that of the row above, so that it keeps its place. */
  public static Reading read(InputStream file, ReadOptions options, Consumer<Request> sink)
      throws IOException {
    RequestReader reader = new RequestReader();
    return Row.readAll(file, Layout.REQUESTS, options, row -> sink.accept(reader.request(row)));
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
