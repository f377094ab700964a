package io.nearhand.engine.replay;

import io.nearhand.engine.model.BadInputException;
import io.nearhand.engine.model.Block;

/** Counts all requests together. */
final class Totals implements Meter {
  private Tally tally = Tally.NOTHING;

  @Override
  public void add(Block block, long[] missing) {
    long hits = 0;
    long requestedBytes = 0;
    long fetchedBytes = 0;
    for (int i = 0; i < block.length(); i++) {
      hits += missing[i] >>> 63; // A hit is -1. A branch here would be mispredicted half the time.
      requestedBytes += block.size(i);
      fetchedBytes += missing[i];
    }
    tally =
        tally.plus(
            new Tally(
                block.length(), hits, requestedBytes, requestedBytes - (fetchedBytes + hits), 0));
    if (tally.requestedBytes() < 0) {
      throw new BadInputException("the requests' sizes add up to more than 9EB");
    }
  }

  Tally tally() {
    return tally;
  }
}
