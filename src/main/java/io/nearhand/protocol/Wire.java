package io.nearhand.protocol;

import tools.jackson.core.StreamWriteFeature;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** The JSON form of the protocol. Equal values give equal bytes, so their hashes can name them. */
public final class Wire {
  private static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
          .enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN)
          .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER) // The same digits on every JDK.
          .build();

  private Wire() {}

  public static byte[] write(Object value) {
    return JSON.writeValueAsBytes(value);
  }
}
