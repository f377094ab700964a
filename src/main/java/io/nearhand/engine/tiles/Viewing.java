package io.nearhand.engine.tiles;

import java.time.Instant;
import java.util.BitSet;

/**
 * One viewer's pass through one video.
 *
 * @param seen bit {@code segment × tiles + tile} is set if the viewer requested that tile
 */
public record Viewing(String video, Instant started, BitSet seen) {}
