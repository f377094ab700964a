package io.nearhand.engine.mining;

import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Finds thresholds that stay within a limit on itemsets, for someone whose own did not. */
public final class Fit {
  private Fit() {}

  /**
   * A count above {@code tooLow} that fits and is within a tenth of the least that does, or nothing
   * if not even the highest count of an object does. High counts are tried first, since they are
   * cheap.
   */
  public static OptionalInt minCount(Baskets baskets, int tooLow, int maxLength, int maxItemsets) {
    int fitting = IntStream.of(baskets.objectCounts()).max().orElse(0);
    if (fitting <= tooLow || Miner.mine(baskets, fitting, maxLength, maxItemsets).isEmpty()) {
      return OptionalInt.empty();
    }
    for (int failing = tooLow; fitting - failing > Math.max(1, failing / 10); ) {
      int count = failing + (fitting - failing) / 2;
      if (Miner.mine(baskets, count, maxLength, maxItemsets).isPresent()) {
        fitting = count;
      } else {
        failing = count;
      }
    }
    return OptionalInt.of(fitting);
  }

  /** The greatest length below {@code tooLong} that fits at this count; 0 if none does. */
  public static int maxLength(Baskets baskets, int minCount, int tooLong, int maxItemsets) {
    int length = 0;
    while (length + 1 < tooLong
        && Miner.mine(baskets, minCount, length + 1, maxItemsets).isPresent()) {
      length++;
    }
    return length;
  }
}
