/**
 * 360° video: which tiles viewers saw, and the planners that share a cache out between videos,
 * segments and tiles.
 */
@NullMarked
package io.nearhand.engine.tiles;

import org.jspecify.annotations.NullMarked;
