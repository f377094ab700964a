package io.nearhand.server.planning;

import io.nearhand.engine.model.Fraction;
import io.nearhand.engine.replay.Slice;
import io.nearhand.server.site.Policy;
import java.util.stream.Stream;

/** Tries any policy on the end of one site's history, objects and tiles together. */
record Backtests(ObjectPlanning objects, TilePlanning tiles, TileTrials trials) {
  long totalBytes() {
    return objects.totalBytes() + tiles.totalBytes();
  }

  /** A node's room for tiles: the policy's share, or else their share of the requested bytes. */
  long tileRoom(Policy policy, long capacity) {
    double tileBytes = tiles.requestedBytes();
    double objectBytes = objects.requestedBytes();
    return policy
        .get(Policy.TILE_SHARE)
        .map(share -> new Fraction(share).floorOf(capacity))
        .orElse(
            objectBytes == 0
                ? capacity
                : (long) (tileBytes / (tileBytes + objectBytes) * capacity));
  }

  Slice total(Policy policy, long capacity) {
    long tileRoom = tileRoom(policy, capacity);
    return Slice.sum(
        Stream.concat(
                objects
                    .under(policy)
                    .backtest(capacity - Math.min(tileRoom, tiles.totalBytes()))
                    .stream(),
                trials.slices(policy, tileRoom).stream())
            .toList());
  }
}
