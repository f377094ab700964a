package io.nearhand.formats;

/** Thrown by a sink that wants no more rows. The reader then ends as if the file did. */
final class Enough extends RuntimeException {
  private static final long serialVersionUID = 1L;

  Enough() {
    super(null, null, false, false);
  }
}
