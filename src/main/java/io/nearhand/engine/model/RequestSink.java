package io.nearhand.engine.model;

import java.time.Instant;

/** Takes requests from a reader or a generator. */
@FunctionalInterface
public interface RequestSink {
  void add(Request request);

  /** Takes requests whose objects are unsigned numbers. A sink may do that without making texts. */
  default void addNumbered(long[] ids, long[] sizes, long[] epochMillis, int count) {
    for (int i = 0; i < count; i++) {
      add(
          new Request(
              Long.toUnsignedString(ids[i]),
              Instant.ofEpochMilli(epochMillis[i]),
              null,
              sizes[i],
              null,
              null));
    }
  }
}
