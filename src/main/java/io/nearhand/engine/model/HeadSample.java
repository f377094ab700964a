package io.nearhand.engine.model;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where a viewer looked at one moment of a video, in degrees; right and up are positive.
 *
 * @param started when the viewer started the video, if that is known
 */
public record HeadSample(
    String video,
    String viewer,
    double seconds,
    double yaw,
    double pitch,
    @Nullable Instant started) {}
