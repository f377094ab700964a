package io.nearhand.engine.replay;

import io.nearhand.engine.cache.Serving;
import io.nearhand.engine.model.Block;
import io.nearhand.engine.model.Requests;
import java.util.List;

/** One cache and what measures it. Lanes that play together share the unpacking of the requests. */
record Lane(Serving cache, Meter meter) {
  /** A lane that only fills its cache. */
  static Lane unscored(Serving cache) {
    return new Lane(cache, (block, missing) -> {});
  }

  /** Plays the requests from {@code from} up to {@code to}. */
  static void play(Requests requests, int from, int to, List<Lane> lanes) {
    long[] missing = new long[Block.LENGTH];
    requests.forEachBlock(
        from,
        to,
        block -> {
          for (Lane lane : lanes) {
            lane.cache.serve(block, missing);
            lane.meter.add(block, missing);
          }
        });
  }
}
