package io.nearhand.server.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;

/** Rows on their way into a table through {@code COPY}, within the current transaction. */
public final class Copy {
  private static final int CHUNK_CHARS = 2 << 20;

  private final JdbcTemplate jdbc;
  private final String statement;
  private final Runnable beforeChunk;
  private final StringBuilder rows = new StringBuilder();

  /** {@code target} is a table and its columns, as in {@code rule (site_id, rank)}. */
  public Copy(JdbcTemplate jdbc, String target) {
    this(jdbc, target, () -> {});
  }

  /** {@code beforeChunk} may run SQL, which is impossible while a chunk is being sent. */
  public Copy(JdbcTemplate jdbc, String target, Runnable beforeChunk) {
    this.jdbc = jdbc;
    this.statement = "copy " + target + " from stdin";
    this.beforeChunk = beforeChunk;
  }

  /** Adds a row. A list becomes an array. */
  public void row(@Nullable Object... cells) {
    for (Object cell : cells) {
      if (cell == null) {
        rows.append("\\N");
      } else if (cell instanceof List<?> list) {
        escape(
            list.stream()
                .map(
                    member ->
                        '"' + member.toString().replace("\\", "\\\\").replace("\"", "\\\"") + '"')
                .collect(Collectors.joining(",", "{", "}")));
      } else if (cell instanceof String text) {
        escape(text);
      } else {
        rows.append(cell);
      }
      rows.append('\t');
    }
    rows.setCharAt(rows.length() - 1, '\n');
    if (rows.length() >= CHUNK_CHARS) {
      flush();
    }
  }

  /** Sends the rows that are still here. Call it after the last one. */
  public void flush() {
    if (rows.isEmpty()) {
      return;
    }
    beforeChunk.run();
    InputStream chunk = new ByteArrayInputStream(rows.toString().getBytes(UTF_8));
    rows.setLength(0);
    jdbc.execute(
        (ConnectionCallback<Long>)
            connection -> {
              try {
                return connection.unwrap(PGConnection.class).getCopyAPI().copyIn(statement, chunk);
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
  }

  private void escape(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\\' -> rows.append("\\\\");
        case '\t' -> rows.append("\\t");
        case '\n' -> rows.append("\\n");
        case '\r' -> rows.append("\\r");
        default -> rows.append(c);
      }
    }
  }
}
