package io.nearhand.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * Keyed hashes of visitors. Without the key, an address cannot be found by trying them all. For one
 * thread.
 */
public final class Pseudonyms {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int BYTES = 10;

  private final Mac mac;

  public Pseudonyms(byte[] key) {
    try {
      mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key, ALGORITHM));
    } catch (GeneralSecurityException e) {
      throw new AssertionError("every Java platform has " + ALGORITHM, e);
    }
  }

  /**
   * A visit from a log is a client, {@code @} and a time. It keeps that end, so that all of one
   * client's visits start alike.
   */
  public String of(String visit) {
    int at = visit.lastIndexOf('@');
    boolean timed =
        at > 0
            && at < visit.length() - 1
            && visit.substring(at + 1).chars().allMatch(c -> c == '-' || (c >= '0' && c <= '9'));
    return HexFormat.of()
            .formatHex(
                mac.doFinal((timed ? visit.substring(0, at) : visit).getBytes(UTF_8)), 0, BYTES)
        + (timed ? visit.substring(at) : "");
  }
}
