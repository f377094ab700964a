package io.nearhand.protocol;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node has served. Components are nullable because a sender may leave any of them out; the
 * server says which are required.
 *
 * @param batchId unique for this node. A batch that is sent again counts once
 * @param appliedVersion the plan that the node follows, if it has one
 */
public record Report(
    @Nullable String batchId,
    @Nullable Long appliedVersion,
    @Nullable List<@Nullable Served> requests) {
  /**
   * One request, and whether the cache had the object. {@code time} is in ISO 8601, with a zone.
   */
  public record Served(
      @Nullable String time,
      @Nullable String object,
      @Nullable String visit,
      @Nullable Long size,
      @Nullable Boolean hit) {}
}
