package io.nearhand.engine.workload;

import io.nearhand.engine.model.BadInputException;
import java.util.Random;

/** Sizes in bytes, all as likely, from one limit to the other. */
public record SizeRange(long min, long max) {
  public SizeRange {
    if (min > max) {
      throw new BadInputException("the least size, " + min + ", is above the greatest, " + max);
    }
  }

  long draw(Random random) {
    return min + (long) (random.nextDouble() * (max - min + 1));
  }
}
