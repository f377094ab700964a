package io.nearhand.formats;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Streams a table out. Text stays text in whatever opens it, and numbers and times keep their type.
 */
public interface TableWriter {
  /** Writes one row. A cell is null, text, a number, a boolean, an instant or a list of texts. */
  void row(List<? extends @Nullable Object> cells);

  /** Ends the table and flushes it. The stream stays open. */
  void finish() throws IOException;
}
