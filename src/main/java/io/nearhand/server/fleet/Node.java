package io.nearhand.server.fleet;
import org.springframework.boot.health.contributor.Status;

import io.nearhand.protocol.Report;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One edge cache.
 *
 * @param desiredVersion the plan that it should follow; null before the first
 * @param appliedVersion the plan that it last reported following
 * @param lastSeenAt its last report or, to within half a minute, its last poll
 * @param status what it last said of itself
 */
public record Node(
    String id,
    String site,
    long capacityBytes,
    @Nullable Long desiredVersion,
    @Nullable Long appliedVersion,
    @Nullable Instant lastSeenAt,
    Report.@Nullable Status status) {}
