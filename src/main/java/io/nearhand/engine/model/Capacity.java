package io.nearhand.engine.model;

import java.util.function.LongUnaryOperator;

/** A cache's size as a user gives it: bytes, or a share of everything that could be cached. */
public final class Capacity {
  private final String text;
  private final LongUnaryOperator bytes;

  private Capacity(String text, LongUnaryOperator bytes) {
    this.text = text;
    this.bytes = bytes;
  }

  /** Reads {@code 128MiB}, {@code 5MB}, {@code 10%} or a bare number of bytes. */
  public static Capacity parse(String text) {
    String given = text.strip();
    if (given.endsWith("%")) {
      return new Capacity(given, Fraction.parseShare(given)::floorOf);
    }
    long fixed = ByteSize.parse(given);
    return new Capacity(given, total -> fixed);
  }

  /** The capacity in bytes, where everything together takes {@code totalBytes}. */
  public long bytes(long totalBytes) {
    return bytes.applyAsLong(totalBytes);
  }

  @Override
  public String toString() {
    return text;
  }
}
