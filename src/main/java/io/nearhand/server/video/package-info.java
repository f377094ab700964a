/** A site's 360° videos: what their owner says of them, who saw which tiles, and the heat map. */
@NullMarked
package io.nearhand.server.video;

import org.jspecify.annotations.NullMarked;
