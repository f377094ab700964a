package io.nearhand.engine.cache;

import io.nearhand.engine.model.Block;

/** Something that answers a block of requests on demand. */
public interface Serving {
  /** For each request, {@code missing} gets {@link Cache#HIT} or the bytes that were fetched. */
  void serve(Block block, long[] missing);
}
