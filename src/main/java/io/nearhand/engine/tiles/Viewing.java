package io.nearhand.engine.tiles;

import java.time.Instant;
import java.util.BitSet;

/**
 * One viewer's pass through one video, as bits of its {@link Tiling}.
 *
 * @param seen the tiles that the viewer requested
 * @param near those of them that came into near-peripheral vision or closer; empty if the gaze is
 *     not known
 * @param macular those that came into macular vision
 */
public record Viewing(
    String video, String viewer, Instant started, BitSet seen, BitSet near, BitSet macular) {
  /** A viewing of which only the tiles are known. */
  public static Viewing of(String video, String viewer, Instant started, BitSet seen) {
    return new Viewing(video, viewer, started, seen, new BitSet(), new BitSet());
  }

  /** The tiles whose closest approach to the gaze lay in a zone; none if the gaze is not known. */
  public BitSet in(Zone zone) {
    BitSet tiles =
        (BitSet)
            (zone == Zone.MACULAR || near.isEmpty()
                    ? macular
                    : zone == Zone.NEAR_PERIPHERAL ? near : seen)
                .clone();
    if (zone != Zone.MACULAR) {
      tiles.andNot(zone == Zone.NEAR_PERIPHERAL ? macular : near);
    }
    return tiles;
  }
}
