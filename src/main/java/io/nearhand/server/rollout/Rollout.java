package io.nearhand.server.rollout;

import java.time.Instant;
import java.util.Map;

/**
 * The plans of one plan run.
 *
 * @param state {@code held}, {@code canary}, {@code live}, {@code replaced}, {@code rolled back} or
 *     {@code discarded}
 * @param reason why it is in that state, if there is more to say
 * @param policy every setting that it was planned with
 */
public record Rollout(
    String site,
    long number,
    String state,
    String reason,
    Map<String, String> policy,
    String requestedBy,
    Instant createdAt) {
  static final String HELD = "held";
  static final String CANARY = "canary";
  static final String LIVE = "live";
  static final String REPLACED = "replaced";
  static final String ROLLED_BACK = "rolled back";
  static final String DISCARDED = "discarded";

  public boolean is(String other) {
    return state.equals(other);
  }
}
