package io.nearhand.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearhand.engine.model.BadInputException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The record by which APE-CACHE's look-ups ride on DNS. Its data is a list of entries: the hash of
 * a URL, and a flag.
 */
public final class DnsCache {
  public static final int TYPE = 300;
  public static final int ASKS = 65280;
  public static final int ANSWERS = 65281;
  public static final int ENTRY_BYTES = Long.BYTES + 1;

  /** Larger objects go on the block list. */
  public static final long MAX_OBJECT_BYTES = 500_000;

  /** What a node says of a URL. */
  public enum Flag {
    HIT(1),
    /** The node would fetch it for the client. */
    DELEGATION(2),
    /** The client must fetch it by itself. */
    MISS(3);

    private final byte code;

    Flag(int code) {
      this.code = (byte) code;
    }
  }

  private DnsCache() {}

  /** The first eight bytes of the URL's SHA-256. */
  public static long hash(String url) {
    return ByteBuffer.wrap(Sha256.digest().digest(url.getBytes(UTF_8))).getLong();
  }

  /** The hashes that a record asks about. */
  public static long[] asked(byte[] data) {
    if (data.length % ENTRY_BYTES != 0) {
      throw new BadInputException("a DNS-Cache record holds entries of nine bytes");
    }
    ByteBuffer entries = ByteBuffer.wrap(data);
    long[] hashes = new long[data.length / ENTRY_BYTES];
    Arrays.setAll(hashes, entry -> entries.getLong(entry * ENTRY_BYTES));
    return hashes;
  }

  public static void put(ByteBuffer data, long hash, Flag flag) {
    data.putLong(hash).put(flag.code);
  }
}
